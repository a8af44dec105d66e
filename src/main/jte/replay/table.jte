@import io.lowtide.replay.ReportPage
@param String title
@param ReportPage.Table table
<div class="card">
  <h3>${title}</h3>
  <p class="quiet">${table.caption()}</p>
  <div class="scroll" tabindex="0" role="region" aria-label="${title}">
    <table>
      <thead>
      <tr>
        <th scope="col">${table.header().get(0)}</th>
        <td class="bar"></td>
        @for(String name : table.header().subList(1, table.header().size()))
          <th scope="col">${name}</th>
        @endfor
      </tr>
      </thead>
      <tbody>
      @for(ReportPage.Row row : table.rows())
        <tr class="${row.tone()}${row.chosen() ? " chosen" : ""}">
          <th scope="row">${row.cells().get(0)}@if(row.chosen()) <mark>recommended</mark>@endif</th>
          <td class="bar"><span><i style="width: ${Math.round(1000 * row.bar()) / 10.0}%"></i></span></td>
          @for(String cell : row.cells().subList(1, row.cells().size()))
            <td>${cell}</td>
          @endfor
        </tr>
      @endfor
      </tbody>
    </table>
  </div>
</div>
