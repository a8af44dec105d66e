@import io.lowtide.web.page.Frame
@param Frame frame
@param String next
@param String error
@template.page.layout(frame = frame, title = "Sign in", body = @`
  <form class="card narrow fields" method="post" action="/ui/sign-in">
    <h1>Sign in</h1>
    @if(!error.isEmpty())
      <p class="message bad" role="alert">${error}</p>
    @endif
    <input type="hidden" name="_csrf" value="${frame.csrf()}">
    <input type="hidden" name="next" value="${next}">
    <label>Admin token
      <input type="password" name="token" autocomplete="current-password" aria-describedby="hint" required autofocus>
    </label>
    <p id="hint" class="hint">The value of <code>LOWTIDE_ADMIN_TOKEN</code> where the service runs.</p>
    <button class="primary">Sign in</button>
  </form>
`)
