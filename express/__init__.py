"""The dictionary: entity names, supertypes and attributes, taken from EXPRESS schemas."""
