"""What a study is: typed, validated and immutable."""
