"""The page. Nothing here is a public interface; links and files are (see docs/formats.md)."""
