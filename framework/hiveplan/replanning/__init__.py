"""Planning again from an earlier plan, with as few starts moved as may be."""
