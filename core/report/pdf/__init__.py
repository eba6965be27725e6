"""The PDF report: a document of plain blocks, figures drawn as SVG, and Typst to set them."""
