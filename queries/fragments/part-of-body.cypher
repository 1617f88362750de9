// The name of the first product that has `body`, which is a solid or a face set.
COLLECT {
  MATCH (body)<-[:HAS_SOLID|HAS_SHELL]-(product)
  RETURN CASE WHEN product.name <> '' THEN product.name ELSE product.id END ORDER BY product._id
}[0]
