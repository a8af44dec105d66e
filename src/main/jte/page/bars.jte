@import io.lowtide.web.page.*
@import java.util.List
@param List<Bar> bars
@param boolean shares = false
!{boolean signed = bars.stream().anyMatch(bar -> bar.length() < 0); int zero = signed ? 50 : 0;}
<table class="bars">
  @for(Bar bar : bars)
    !{double end = zero + bar.length() * (100 - zero);}
    <tr>
      <th scope="row"><bdi>${bar.label()}</bdi></th>
      <td class="bar">
        <svg viewBox="0 0 100 10" preserveAspectRatio="none" aria-hidden="true">
          <rect class="${end < zero ? "negative" : "positive"}" x="${(float) Math.min(zero, end)}" width="${(float) Math.abs(end - zero)}" height="10"></rect>
        </svg>
      </td>
      <td class="number">${shares ? Words.percent(bar.value()) : Words.amount(bar.value())}</td>
    </tr>
  @endfor
</table>
