@import io.lowtide.replay.ReportPage
@param ReportPage.Chart chart
<figure class="card">
  <figcaption>
    <h3>${chart.title()}</h3>
    <p class="quiet">${chart.caption()}</p>
  </figcaption>
  <div class="plot" data-chart="${chart.data()}"></div>
</figure>
