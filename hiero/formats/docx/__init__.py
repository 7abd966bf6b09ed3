"""Word documents (docx), as ECMA-376 defines them."""
