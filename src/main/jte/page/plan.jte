@import io.lowtide.web.page.*
@param Frame frame
@param NodeView view
@param String done
!{var planned = view.planned(); var listing = view.listing(); String id = view.node().id();}
<section id="plan" class="card flush">
  <div class="heading">
    @if(planned.slot().isEmpty())
      <h2>No plan yet</h2>
    @else
      <h2>Plan for ${planned.slot()}</h2>
      <p class="hint">${planned.summary()}. Choose a content to see why it is in or out.</p>
    @endif
    @for(String warning : planned.warnings())
      <p class="message warn">${warning}</p>
    @endfor
    @if(!done.isEmpty())
      <p id="done" class="message good" role="status" tabindex="-1">${done}</p>
    @endif
  </div>
  <div class="toolbar">
    <nav class="tabs" aria-label="Which contents">
      @for(Tab tab : Tab.values())
        <a href="${view.link().with("tab", tab.parameter()).href()}#plan" aria-current="${String.valueOf(tab == listing.tab())}">${tab.title} <span class="hint">${Words.count(listing.counts().get(tab))}</span></a>
      @endfor
    </nav>
    <form class="search" role="search" action="${Link.node(id).href()}#plan">
      <input type="hidden" name="tab" value="${listing.tab().parameter()}">
      <input type="search" name="q" value="${listing.search()}" maxlength="600" placeholder="Part of an id" aria-label="Part of a content's id">
      <button>Search</button>
    </form>
  </div>
  @if(listing.entries().isEmpty())
    <p class="nothing">${listing.search().isEmpty() ? listing.tab().whenEmpty : "Nothing in this list matches that search."}</p>
  @else
    <table class="rows contents">
      <thead>
      <tr>
        <th scope="col" class="number rank">Rank</th>
        <th scope="col">Content</th>
        <th scope="col" class="number">Predicted</th>
        <th scope="col" class="number">Last slot</th>
        <th scope="col" class="number">Size</th>
        <th scope="col" class="number">Override</th>
      </tr>
      </thead>
      <tbody>
      @for(Entry entry : listing.entries())
        <tr>
          <td class="number rank" data-label="Rank">${entry.planned() ? Words.count(entry.rank()) : "–"}</td>
          <th scope="row">
            <a class="id" href="${Link.content(id, entry.content()).href()}"><bdi>${entry.content()}</bdi></a>
            @template.page.tags(entry = entry)
          </th>
          <td class="number" data-label="Predicted">${Words.amount(entry.predicted())}</td>
          <td class="number" data-label="Last slot">${Words.amount(entry.lastDemand())}</td>
          <td class="number" data-label="Size">${Words.bytes(entry.size())}</td>
          <td class="number actions">
            <form method="post" action="${view.action().href()}">
              <input type="hidden" name="_csrf" value="${frame.csrf()}">
              <input type="hidden" name="id" value="${entry.content()}">
              @if(entry.hasOwnRule())
                <button name="change" value="clear" aria-label="Clear ${entry.content()}">Clear</button>
              @elseif(!entry.blocked())
                <button name="change" value="pin" aria-label="Pin ${entry.content()}">Pin</button>
                <button name="change" value="block" aria-label="Block ${entry.content()}">Block</button>
              @endif
            </form>
          </td>
        </tr>
      @endfor
      </tbody>
    </table>
    @template.page.pager(paging = listing.paging(), link = view.link(), anchor = "#plan")
  @endif
</section>
