@import io.lowtide.web.page.Frame
@param Frame frame
@param String title
@param String detail
@template.page.layout(frame = frame, title = title, body = @`
  <section class="card narrow">
    <h1>${title}</h1>
    <p>${detail}</p>
    <p><a href="/">Go to the fleet</a></p>
  </section>
`)
