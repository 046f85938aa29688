//go:build acceptance

package console

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/testsignals"
)

const aHz, bHz = 1000, 1700

// twoTones has each party hold a note of their own.
func twoTones(l level.DBm0) Config {
	record := func(hz float64) []float32 { return testsignals.Record(testsignals.Tone(hz, l), 120) }
	return Config{voices: [2][]float32{record(aHz), record(bHz)}}
}

func TestThePageSolosAndMutes(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, twoTones(-20)))
	p.click("#play")
	// A gap would spread each tone over the other, so a bad recording is taken again.
	var whole, heard []float64
	eventually(t, "both voices are heard steadily", func() bool {
		whole = p.tones()
		return min(whole[aHz], whole[bHz]) > -40 && whole[bHz+50] < whole[bHz]-70
	})
	p.work("[data-stem=echo] .solo")
	eventually(t, "the echo is heard alone", func() bool {
		heard = p.tones()
		return heard[aHz] > -50 && max(heard[bHz], heard[aHz+50]) < whole[bHz]-60
	})
	t.Logf("the far voice fell from %.1f to %.1f dBm0, beside an echo of %.1f", whole[bHz], heard[bHz], heard[aHz])

	for _, button := range []string{"echo] .solo", "echo] .mute", "sidetone] .mute"} {
		p.work("[data-stem=" + button)
	}
	eventually(t, "the far voice is heard alone, as loud as in the call", func() bool {
		heard = p.tones()
		return math.Abs(heard[bHz]-whole[bHz]) < 0.5 && heard[aHz] < whole[aHz]-60
	})
}

func TestThePageLimitsASolo(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, twoTones(-20))+"/#solo=far&volume_db=40")
	p.click("#play")
	var samples []float32
	eventually(t, "the far voice is loud", func() bool { samples, _ = p.recording(1); return slices.Max(samples) > 0.1 })
	samples, _ = p.recording(1)
	if slices.Max(samples) > 0.501 {
		t.Errorf("the peak is %g of full scale", slices.Max(samples))
	}
}

func TestThePageTunesByTheAmountDragged(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, twoTones(-10)))
	p.click("#play")
	hears := func(wantHz float64) {
		t.Helper()
		var hz int
		defer func() { t.Logf("the tone is at %d Hz, want %.1f", hz, wantHz) }()
		eventually(t, "the tone is where it should be", func() bool {
			heard := p.tones()
			hz = slices.Index(heard, slices.Max(heard))
			return math.Abs(float64(hz)-wantHz) <= 2 && heard[hz] > -20
		})
	}
	p.until("latest.status.channel")
	p.click("#tune")
	p.until("latest.settings.monitor.lower_sideband && latest.spectrum?.high_hz - latest.spectrum?.low_hz < 30000")
	hears(aHz)

	// The view is centred on the receiver. A carrier that moves up and away from a lower sideband raises the tone.
	const pixels = 20
	at := evaluate[struct{ X, Y, HzPerPixel float64 }](p, `
		$('#spectrum').scrollIntoView({block: 'center'});
		const box = $('#spectrum').getBoundingClientRect();
		return {x: box.x + box.width / 2, y: box.y + box.height / 2, hzPerPixel: (latest.spectrum.high_hz - latest.spectrum.low_hz) / box.width}`)
	p.drag(at.X, at.Y, pixels)
	shiftedHz := aHz + pixels*at.HzPerPixel
	hears(shiftedHz)
	eventually(t, "the spectrogram shows it there", func() bool {
		return math.Abs(shiftedHz-evaluate[float64](p, `
			const {width, height} = $('#spectrogram'), column = $('#spectrogram').getContext('2d').getImageData(width - 1, 0, 1, height).data;
			const light = Array.from({length: height}, (_, y) => column[4 * y] + column[4 * y + 1] + column[4 * y + 2]);
			return 4000 * (1 - (light.indexOf(Math.max(...light)) + 0.5) / height)`)) < 50
	})
	p.move("#sideband", "upper")
	hears(300 + 3400 - shiftedHz)
}

func TestThePageListensAtAStation(t *testing.T) {
	const route = `system = "g322-12"
route = { model = "ideal", layout = "reference" }
traffic.load = "none"
a.termination = "four-wire"
b.termination = "four-wire"
circuit.loss_db = 20`
	p := openTab(t, startConsole(t, route, twoTones(-20)))
	// The circuit's loss lies at the far end, so a station has the tone as it was sent. The volume adds 6 dB.
	hears := func(hz int, wantDBm0 float64) {
		t.Helper()
		eventually(t, fmt.Sprintf("%d Hz is heard at %g dBm0", hz, wantDBm0), func() bool {
			return math.Abs(p.tones()[hz]-wantDBm0-6) < 1
		})
	}
	p.click("#play")
	p.click("#route button[value='1']")
	hears(bHz, -20)
	p.move("#ear", "b")
	hears(aHz, -20)
	p.until("location.hash.includes('station=1') && text('#site').includes('station 1 you hear the call, on its way to B')")
	p.click("#route [aria-pressed=true]")
	hears(aHz, -40)

	p.click("#route button[value='1']")
	p.set("route.layout", "direct")
	p.expect("[call.setup.monitor.station, $('#site').hidden, text('#notice')]", "0,true,")
}

// shown is all that the page shows of its settings.
const shown = `return JSON.stringify([
	...[...document.querySelectorAll('select, input')].map(e => e.type === 'checkbox' ? e.checked : e.value),
	...[...document.querySelectorAll('[aria-pressed]')].map(e => e.ariaPressed), latest.settings.file, latest.settings.monitor])`

func TestThePageKeepsItsSettingsInItsAddress(t *testing.T) {
	address := startConsole(t, smallCall, Config{Listeners: 2})
	p := openTab(t, address)
	p.move("#scenario", "cold-snap")
	p.until("$('#events').children.length === 2")
	p.move("[name=system]", "supergroup")
	p.move(`[name="b.balance"]`, "bt")
	p.click("#snapshots [aria-pressed=false]")
	p.until("$('#snapshots [aria-pressed=true]').textContent === '2'")
	p.move(`[name="b.balance"]`, "150")
	p.move(`[data-key="route.near_end_crosstalk_db"] .value`, "47.5")
	p.move(`[name="terminal.filter"]`, "period")
	p.move("#ear", "both")
	p.move("#volume", "12")
	p.work("[data-stem=thermal] .mute")
	p.click("#tune")
	p.move("#carrier", "400.25")
	p.until("location.hash.includes('tune_hz=400250') && !simulator.busy")
	before := evaluate[string](p, shown)

	p.open(evaluate[string](p, "return location.href"))
	if after := evaluate[string](p, shown); after != before {
		t.Errorf("the page showed\n%s\nand from its address shows\n%s", before, after)
	}
	const values = "['system', 'b.balance', 'route.near_end_crosstalk_db', 'terminal.filter'].map(key => latest.settings.values[key]).join() === "
	p.until(values + "'supergroup,150,47.5,period'")
	p.click("#snapshots [aria-pressed=false]")
	p.until(values + "'supergroup,bt,off,precision'")

	for fault, notice := range map[string]string{
		"b.loop_km=99": "0 to 50", "channel=1.5": "channel=1.5", "channel=99999": "no channel 99999", "<b>=1": "<b>=1",
		"solo=hiss": "solo=hiss", "system=mine.toml": "cannot name a file",
	} {
		p.run(fmt.Sprintf("$('#dismiss').click(); location.hash = %q", "scenario=singing&"+fault))
		p.until("text('#notice') && !simulator.busy")
		got := evaluate[string](p, "return [latest.settings.scenario, latest.settings.monitor.solo, $('#notice').textContent].join()")
		if !strings.HasPrefix(got, "singing,,") || !strings.Contains(got, notice) {
			t.Errorf("with %s the scenario, the solo and the notice are %q", fault, got)
		}
	}
}

func TestThePageFitsAndNoNoticeCoversAControl(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{})+"/#system=960&route.layout=g215&tune_hz=500000")
	for _, width := range []int64{1440, 1120, 820, 360} {
		must(t, chromedp.Do(p.ctx, chromedp.EmulateViewport(width, 700)))
		if hidden := evaluate[string](p, `
			$('#notice').innerHTML = '<li>' + 'A long notice. '.repeat(20);
			await new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)));
			return [...document.querySelectorAll('button, select, input')].filter(e => e.checkVisibility()).filter(e => {
				e.scrollIntoView({block: 'end'});
				const box = e.getBoundingClientRect();
				return box.right > innerWidth || scrollX > 0 || !e.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
			}).map(e => e.id || e.ariaLabel || e.name || e.textContent).join()`); hidden != "" {
			t.Errorf("at %d pixels these are out of reach: %s", width, hidden)
		}
	}
	if stations := evaluate[int](p, "return document.querySelectorAll('#route .through').length"); stations != 11 {
		t.Errorf("the diagram of G.215's circuit has %d stations", stations)
	}
}

func TestThePageSizesItsBufferByTheSlowestAnswer(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{}))
	// Answers take 20 ms, but for one of 300 at the start, one of 45 at 60 s, and one of 2 s at 400 s.
	for live, want := range map[bool]string{true: "160 124 168 168 50 500", false: "400 400 400 400 400 2000"} {
		if got := evaluate[string](p, fmt.Sprintf(`
			const buffer = new (await import('/buffer.js')).Buffer(%t), sizes = [];
			for (let s = 1; s <= 400; s++) {
				buffer.note(1, {1: 300, 60: 45, 400: 2000}[s] ?? 20);
				if ([5, 10, 60, 350, 370, 400].includes(s)) sizes.push(Math.round(buffer.ms));
			}
			return sizes.join(' ')`, live)); got != want {
			t.Errorf("with a microphone %t, the buffer is %s ms, want %s", live, got, want)
		}
	}
}

// work presses a button without the pointer. A source's buttons may move in the ranking before that could reach them.
func (p tab) work(selector string) { p.run(fmt.Sprintf("$(%q).click()", selector)) }
