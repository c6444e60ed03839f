"""Result tables and charts, described once, whatever writes them."""
