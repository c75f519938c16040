"""Turn the site's pages into a printed book, step by step."""

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.texescape import escape

from . import blocks, cells, links
from .index import compile_index
from .tables import lay_out
from .trees import tex

SITE_ONLY_PAGES = {"book/api", "book/performance", "book/tables"}


class Arrange(SphinxPostTransform):
    """Make each page a chapter, with the landing page as the preface."""

    default_priority = 3  # before MyST-NB chooses among the formats of an output
    formats = ("latex",)

    def run(self) -> None:
        book = self.document
        cells.use_vector_originals(book)
        chapters = list(book.findall(addnodes.start_of_file))
        for chapter in chapters:
            chapter.parent.remove(chapter)
        front = book.next_node(nodes.section)
        front[1:] = [nodes.section("", nodes.title("", "Preface"), *front[1:])]

        printed = [page for page in chapters if page["docname"] not in SITE_ONLY_PAGES]
        on_site = set().union(*map(links.places_on, [book, *chapters]))
        for page in book, *printed:
            cells.drop_site_only(page)
        in_print = set().union(*map(links.places_on, [book, *printed]))
        book["omitted"] = on_site - in_print

        numbers = {
            page["docname"]: self.env.toc_fignumbers.get(page["docname"], {})
            for page in (book, *printed)
        }
        compile_index([book, *printed], numbers)
        for page in book, *printed:
            self.print_page(page, numbers[page["docname"]])
        for chapter in printed:
            front += [self.opening(chapter["docname"]), chapter]

    def print_page(self, page: nodes.Element, numbers: blocks.Numbers) -> None:
        cells.print_cells(page)
        blocks.move_solutions_to_the_end(page)
        blocks.print_blocks(page, numbers)
        blocks.print_equations(page, numbers)
        blocks.number_figures(page, numbers)
        blocks.spell_out_headings(page)

    def opening(self, page: str) -> nodes.raw:
        """Give a chapter its number, and the name of the part that starts with it."""
        parts = self.config.external_site_map.root.subtrees
        captions = {str(part.items[0]): escape(part.caption) for part in parts}
        number = links.chapter_number(self.env, page)
        return tex(rf"\bookchapter{{{captions.get(page, '')}}}{{{number}}}")


class Finish(SphinxPostTransform):
    """What has to wait until references have their text."""

    default_priority = 15  # after Sphinx resolves references
    formats = ("latex",)

    def run(self) -> None:
        book = self.document
        links.keep_the_numbers_of_the_site(book, self.env)
        links.print_links(book, self.env, book["omitted"])
        links.print_bibliography(book)
        for table in list(book.findall(nodes.table)):
            lay_out(table)
