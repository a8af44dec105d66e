@import io.lowtide.web.page.*
@param Chart chart
@param boolean byBytes
<section class="card">
  <h2>Hit ratio over time@if(byBytes), in bytes@endif</h2>
  @if(chart.points().isEmpty())
    <p class="hint">A plan is scored when the report for its slot comes in. None has been yet.</p>
  @else
    <div id="chart" data-rows="${chart.json()}" role="img" aria-label="Hit ratio of the plan, the baselines and the best possible set. The table below has the figures."></div>
    <details>
      <summary>As a table</summary>
      <div class="scroll" tabindex="0" role="region" aria-label="Hit ratio by slot">
        <table class="plain">
          <thead>
          <tr>
            <th scope="col">Slot</th>
            <th scope="col" class="number">Plan</th>
            <th scope="col" class="number">Best</th>
            <th scope="col" class="number">last</th>
            <th scope="col" class="number">ewma</th>
          </tr>
          </thead>
          <tbody>
          @for(int i = chart.points().size() - 1; i >= 0; i--)
            !{var point = chart.points().get(i);}
            <tr>
              <th scope="row">${point.label()}</th>
              <td class="number">${Words.percent(point.ratios().hits())}</td>
              <td class="number">${Words.percent(point.ratios().best())}</td>
              <td class="number">${Words.percent(point.ratios().last())}</td>
              <td class="number">${Words.percent(point.ratios().ewma())}</td>
            </tr>
          @endfor
          </tbody>
        </table>
      </div>
    </details>
  @endif
</section>
