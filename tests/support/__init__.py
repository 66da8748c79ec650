"""Independent judges and generators that the tests share."""
