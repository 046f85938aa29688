//go:build acceptance

package console

import (
	"fmt"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func (p tab) press(keys string) {
	must(p, chromedp.Do(p.ctx, chromedp.KeyEvent(keys)))
}

// swipe puts a finger down on an element, at a share of its width, and moves it by so many pixels.
func (p tab) swipe(selector string, share, rightPx, downPx float64) {
	at := evaluate[struct{ X, Y float64 }](p, fmt.Sprintf(`
		// An earlier swipe may have left the page gliding, and a touch would then only stop it.
		for (let stillFrames = 0; stillFrames < 10;) {
			$(%[1]q).scrollIntoView({block: 'center'});
			const before = scrollY;
			await new Promise(drawn => requestAnimationFrame(drawn));
			stillFrames = scrollY === before ? stillFrames + 1 : 0;
		}
		window.scrolledFrom = scrollY;
		const box = $(%[1]q).getBoundingClientRect();
		return {x: box.x + %[2]g * box.width, y: box.y + box.height / 2}`, selector, share))
	touch := func(kind input.DispatchTouchEventType, points ...*input.TouchPoint) {
		event := input.DispatchTouchEventParams{Type: kind, TouchPoints: append([]*input.TouchPoint{}, points...)}
		_, err := chromedp.Call(p.ctx, input.DispatchTouchEvent, event)
		must(p, err)
	}

	const moves = 8
	touch(input.DispatchTouchEventTypeTouchStart, &input.TouchPoint{X: at.X, Y: at.Y})
	for i := 1.0; i <= moves; i++ {
		touch(input.DispatchTouchEventTypeTouchMove, &input.TouchPoint{X: at.X + rightPx*i/moves, Y: at.Y + downPx*i/moves})
	}
	touch(input.DispatchTouchEventTypeTouchEnd)
}

func TestThePageIsWorkedByKeyboard(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{}))
	must(t, chromedp.Do(p.ctx, chromedp.EmulateViewport(1440, 600)))
	p.press(kb.PageDown)
	p.until("scrollY > 300")

	// A useful step is one that would cross the range in 30 to 500 presses. The figure is read as the key comes up,
	// or sooner, since the call may then refuse it.
	p.run("all('.control').forEach(e => { e.hidden = false }); call.edit = (key, value) => { window.asked = value }")
	for _, c := range controls() {
		if c.Slider == nil {
			continue
		}
		middle := c.Slider.Min + (c.Slider.Max-c.Slider.Min)/2
		p.run(fmt.Sprintf("row(%[1]q).hidden = false; move('[name=%[1]q]', %[2]g); $('[name=%[1]q]').focus()", c.Key, middle))
		from := evaluate[float64](p, "return Number(asked)")
		p.press(kb.ArrowRight)
		step := evaluate[float64](p, "return Number(asked)") - from
		if presses := (c.Slider.Max - c.Slider.Min) / step; !(30 <= presses && presses <= 500) {
			t.Errorf("a key moves %s from %g by %g", c.Key, from, step)
		}
	}

	p.reload()
	p.run(`$('[name="route.extra_delay_ms"]').focus()`)
	p.press(kb.ArrowRight + kb.ArrowRight + kb.ArrowLeft)
	p.until("latest.settings.values['route.extra_delay_ms'] === '160' && !simulator.busy")
	p.run("$('#volume').focus()")
	p.press(kb.ArrowUp)
	p.until("latest.settings.monitor.volume_db === 7")
}

func TestThePageIsWorkedByTouch(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{}))
	must(t, chromedp.Do(p.ctx, chromedp.EmulateViewport(390, 800, chromedp.EmulateMobile, chromedp.EmulateTouch)))
	p.expect(`all('button, select, input').filter(e => e.checkVisibility()).filter(e => {
		const box = (e.type === 'checkbox' ? e.closest('label') : e).getBoundingClientRect();
		return Math.min(box.width, box.height) < 40;
	}).map(e => e.id || e.ariaLabel || e.name || e.textContent)`, "")

	// Far to the left on this slider, the circuit would sing.
	const loss = `[name="circuit.loss_db"]`
	for _, slider := range []string{loss, "#volume"} {
		before := evaluate[string](p, fmt.Sprintf("return $(%q).value", slider))
		p.swipe(slider, 0.1, 3, -150)
		p.until("scrollY > scrolledFrom + 50")
		p.expect(fmt.Sprintf("[$(%q).value, Object.keys(call.setup.edits).length, call.setup.monitor.volume_db]", slider), before+",0,6")
	}
	p.swipe(loss, 0.5, 80, 3)
	p.until("'circuit.loss_db' in latest.settings.edits")

	p.run("scrollTo(0, document.body.scrollHeight)")
	p.expect("(box => document.elementFromPoint(box.x + 20, box.y + 20)?.id)($('#play').getBoundingClientRect())", "play")
}
