@import io.lowtide.web.page.*
@param Paging paging
@param Link link
@param String anchor = ""
<nav class="pager" aria-label="Pages">
  <span class="hint">${Words.count(paging.start() + 1)}–${Words.count(paging.end())} of ${Words.count(paging.total())}</span>
  @if(paging.number() > 1)
    <a class="button" href="${link.href()}${anchor}">First</a>
    <a class="button" rel="prev" href="${link.with("page", String.valueOf(paging.number() - 1)).href()}${anchor}">Previous</a>
  @endif
  @if(paging.number() < paging.pages())
    <a class="button" rel="next" href="${link.with("page", String.valueOf(paging.number() + 1)).href()}${anchor}">Next</a>
    <a class="button" href="${link.with("page", String.valueOf(paging.pages())).href()}${anchor}">Last</a>
  @endif
</nav>
