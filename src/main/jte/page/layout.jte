@import gg.jte.Content
@import io.lowtide.web.page.Frame
@param Frame frame
@param String title
@param Content body
@param Content head = null
<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · Lowtide</title>
  <link rel="icon" href="/ui/assets/icon.svg">
  <link rel="stylesheet" href="/ui/assets/page.css">
  ${head}
</head>
<body>
<a class="skip" href="#main">Skip to the content</a>
<header class="top">
  <a class="brand" href="/"><img src="/ui/assets/icon.svg" alt="" width="26" height="26">Lowtide</a>
  @if(!frame.notice().isBlank())
    <p class="notice">${frame.notice()}</p>
  @endif
  @if(frame.signedIn())
    <form method="post" action="/ui/sign-out">
      <input type="hidden" name="_csrf" value="${frame.csrf()}">
      <button>Sign out</button>
    </form>
  @endif
</header>
<main id="main" tabindex="-1">
  ${body}
</main>
</body>
</html>
