// Package manual has only tests, which hold README.md and the pages in docs to the product.
// docs/contributing.md says how to write an example that they can run.
package manual
