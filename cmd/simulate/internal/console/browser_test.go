//go:build acceptance

package console

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// chromium is the context of the one browser that the tests share, since it is slow to start.
// chromiumDir holds its microphone's file.
var (
	chromium     context.Context
	stopChromium context.CancelFunc
	chromiumDir  string
)

func TestMain(m *testing.M) {
	m.Run()
	if chromium != nil {
		_ = chromedp.Cancel(chromium)
		stopChromium()
	}
	_ = os.RemoveAll(chromiumDir)
}

// startChromium starts a browser whose microphone says "pip" once a second, unless that has been done.
func startChromium(t testing.TB) {
	if chromium != nil {
		return
	}
	const rateHz = 48000
	second := make([]float32, rateHz)
	for i := range rateHz / 10 {
		second[i] = float32(0.2 * math.Sin(2*math.Pi*1000*float64(i)/rateHz))
	}
	var err error
	chromiumDir, err = os.MkdirTemp("", "console-test")
	must(t, err)
	pips := writeWAV(t, filepath.Join(chromiumDir, "pips.wav"), rateHz, second)

	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.WindowSize(1440, 1100),
		chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-audio-output", true), // a stand-in that keeps time, in place of the machine's sound system
		chromedp.Flag("use-fake-ui-for-media-stream", true), chromedp.Flag("use-fake-device-for-media-stream", true),
		chromedp.Flag("use-file-for-fake-audio-capture", pips))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	stopChromium = stop
	chromium, _ = chromedp.NewContext(allocator)
	must(t, chromedp.Do(chromium))
}

// A tab is the console in Chromium.
type tab struct {
	testing.TB
	ctx context.Context
}

// openTab opens a page until the test ends. Any message on the browser's own console fails the test.
func openTab(t testing.TB, address string) tab {
	startChromium(t)
	ctx, closeTab := chromedp.NewContext(chromium)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err != nil {
				return
			}
			isRefusedFile := strings.Contains(m.Text, "status of 422")
			if !isRefusedFile {
				t.Errorf("the browser's console says: %s: %s", m.Type, m.Text)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-done
	})
	p := tab{t, ctx}
	must(t, chromedp.Do(ctx, chromedp.Navigate("http://"+address)))
	p.until("!$('#page').inert")
	return p
}

// open loads a page afresh, even if only the end of its address is new.
func (p tab) open(url string) {
	must(p, chromedp.Do(p.ctx, chromedp.Navigate("about:blank"), chromedp.Navigate(url)))
	p.until("!$('#page').inert")
}

// evaluate runs a function's body, with the page's exports in scope.
func evaluate[T any](p tab, body string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](inPage(body), chromedp.EvalAwaitPromise))
	must(p, err)
	return value
}

// inPage returns an expression that runs a function's body, and gives a promise of its result.
func inPage(body string) string {
	return `import('/app.js').then(async ({sound, latest, simulator, call}) => {
		const $ = selector => document.querySelector(selector);
		const all = selector => [...document.querySelectorAll(selector)];
		const text = selector => $(selector).textContent;
		const row = key => $('.control[data-key="' + key + '"]');
		const field = key => row(key).querySelector('.value, select, [type=checkbox]');
		const shown = key => field(key).type === 'checkbox' ? String(field(key).checked) : field(key).value;
		const move = (selector, value) => {
			$(selector).value = value;
			for (const name of ['input', 'change']) $(selector).dispatchEvent(new Event(name));
		};
		const set = (key, value) => {
			field(key)[field(key).type === 'checkbox' ? 'checked' : 'value'] = field(key).type === 'checkbox' ? value === 'true' : value;
			for (const name of ['input', 'change']) field(key).dispatchEvent(new Event(name));
		};
		` + body + `})`
}

// run runs some statements, and waits until the simulator has answered what they ask.
func (p tab) run(statements string) {
	p.Helper()
	evaluate[chromedp.Void](p, statements+"; await simulator.settled()")
}

// set works a key's control.
func (p tab) set(key, value string) {
	p.Helper()
	p.run(fmt.Sprintf("set(%q, %q)", key, value))
}

// expect fails the test unless an expression, as text, has a value now.
func (p tab) expect(expression, want string) {
	p.Helper()
	if got := evaluate[string](p, "return String("+expression+")"); got != want {
		p.Errorf("%s is %q, want %q", expression, got, want)
	}
}

// reload loads the page again, as the browser's button does.
func (p tab) reload() {
	must(p, chromedp.Do(p.ctx, chromedp.Reload()))
	p.until("!$('#page').inert")
}

// save presses Save scenario, and returns the text of the file in place of downloading it.
func (p tab) save() string {
	return evaluate[string](p, `
		HTMLAnchorElement.prototype.click = () => {};
		const blob = await new Promise(resolve => {
			URL.createObjectURL = blob => { resolve(blob); return '' };
			const press = () => simulator.hasSession && !$('#save-scenario').disabled ? $('#save-scenario').click() : setTimeout(press, 10);
			press();
		});
		return blob.text()`)
}

// upload chooses a file as the listener's voice.
func (p tab) upload(path string) {
	p.click("h1") // A browser plays only for a page that has been clicked.
	must(p, chromedp.Do(p.ctx, chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{path})))
}

// writeWAV saves samples at a path, which it returns.
func writeWAV(t testing.TB, path string, rateHz int, samples []float32) string {
	w, err := audio.Create(path, rateHz, audio.S16)
	must(t, err)
	must(t, w.Write(samples))
	must(t, w.Close())
	return path
}

func (p tab) until(condition string) {
	p.Helper()
	holds := false
	defer func() {
		if !holds {
			p.Log("the page says: ", evaluate[string](p, "return text('#notices').trim() + ' ' + location.hash"))
		}
	}()
	eventually(p, condition, func() bool {
		holds = evaluate[bool](p, "return !!("+condition+")")
		return holds
	})
}

func (p tab) move(selector, value string) {
	evaluate[chromedp.Void](p, fmt.Sprintf("move(%q, %q)", selector, value))
}

func (p tab) click(selector string) {
	must(p, chromedp.Do(p.ctx, chromedp.Click(chromedp.CSS(selector))))
}

func (p tab) drag(x, y, right float64) {
	must(p, chromedp.Do(p.ctx, chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseMoved, x+right/2, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseMoved, x+right, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, x+right, y, chromedp.ButtonLeft)))
}

// recording plays on, and returns the last seconds that were heard.
func (p tab) recording(seconds int) (samples []float32, rateHz int) {
	p.until(fmt.Sprintf("sound.tape?.written > %d + 2 * %d * sound.tape?.rateHz", evaluate[int](p, "return sound.tape?.written ?? 0"), seconds))
	file := evaluate[[][]byte](p, fmt.Sprintf(`return [new Uint8Array(await sound.tape.wav(%d).arrayBuffer()).toBase64()]`, seconds))[0]
	played, err := audio.NewReader(bytes.NewReader(file), "the page's recording")
	must(p, err)
	samples, err = live.Record(played)
	must(p, err)
	return samples, played.RateHz()
}

// loudest plays two seconds more, and returns the level of the loudest 50 ms in them.
func (p tab) loudest() float64 {
	samples, rateHz := p.recording(2)
	loudest := math.Inf(-1)
	for n := rateHz / 20; len(samples) >= n; samples = samples[n/4:] {
		loudest = max(loudest, float64(level.Voice.Measure(samples[:n])))
	}
	return loudest
}

// tones plays a second more, and returns the level at each whole number of hertz.
func (p tab) tones() (dbm0 []float64) {
	samples, _ := p.recording(1)
	signal := make([]float64, len(samples))
	for i, x := range samples {
		signal[i] = float64(x)
	}
	for _, bin := range fourier.NewFFT(len(signal)).Coefficients(nil, window.Hann(signal)) {
		peak := 4 * cmplx.Abs(bin) / float64(len(signal))
		dbm0 = append(dbm0, float64(level.Voice.Level(peak*peak/2)))
	}
	return dbm0
}

// heardDelay times a pip from the page's input to its output, and takes from that what the
// page shows, less the sound card's own latency. It gives a large number if it saw no pip.
const heardDelay = `
	sound.probes ??= [sound.source, sound.node].map(node => node.connect(new AnalyserNode(sound.context, {fftSize: 32768})));
	const [spoken, heard] = sound.probes.map(probe => {
		const samples = new Float32Array(probe.fftSize);
		probe.getFloatTimeDomainData(samples);
		return samples;
	}).map(samples => {
		const peak = samples.reduce((a, b) => Math.max(a, b));
		return samples.findIndex(x => x > peak / 2);
	});
	const c = sound.context, cardMs = 1000 * (c.baseLatency + c.outputLatency + sound.microphone.getSettings().latency);
	return spoken > 100 ? 1000 * (heard - spoken) / c.sampleRate + cardMs - latest.status.echo_delay_ms : 1e6;`

func TestThePageInChromium(t *testing.T) {
	p := openTab(t, startConsole(t, smallCall, Config{}))
	if unlabelled := evaluate[string](p, `return [...document.querySelectorAll('input, select')]
		.filter(e => !e.labels.length && !e.ariaLabel).map(e => e.outerHTML).join()`); unlabelled != "" {
		t.Errorf("no label on %s", unlabelled)
	}
	p.move("#buffer", "160")
	p.move("#voice", "microphone")
	p.click("#play")
	p.until("sound.microphone && latest.status.seconds > 1 && !latest.status.rebuilding && latest.spectrum")
	p.until("(s => !s.echoCancellation && !s.autoGainControl && !s.noiseSuppression)(sound.microphone.getSettings())")

	// B is silent and there is no sidetone, so all that A hears is echo.
	var before, after, errorMs float64
	eventually(t, "the echo is heard", func() bool { before = p.loudest(); return before > -40 })
	eventually(t, "the echo is as late as the page says", func() bool { errorMs = evaluate[float64](p, heardDelay); return math.Abs(errorMs) < 6 })
	p.until("Math.abs(latest.status.echo_delay_ms - 305) < 40")
	p.move(`[name="b.balance"]`, "etsi")
	eventually(t, "the echo is fainter, but still there", func() bool { after = p.loudest(); return after < before-6 && after > -60 })
	t.Logf("the echo fell from %.1f to %.1f dBm0, and came %.1f ms later than shown", before, after, errorMs)

	p.upload(filepath.Join(chromiumDir, "pips.wav"))
	p.until("latest.settings.monitor.voice === 'playback' && !sound.microphone")
	eventually(t, "the file is heard, as sidetone", func() bool { return p.loudest() > after+3 })

	p.click("#spectrum") // in the middle of the group
	p.until("[6, 7].includes(latest.settings.monitor.channel)")
	must(t, chromedp.Do(p.ctx, chromedp.KeyEvent("++++")))
	p.until("latest.spectrum.high_hz - latest.spectrum.low_hz < 6000")
	p.click("#ideal")
	p.until("$('#margin .reading').textContent === 'No echo'")
	p.move("[name=system]", "supergroup")
	p.until("latest.plan.carriers_hz.length === 60 && latest.status.channel === 31")
	const visible = "['route.weather', 'faults.fade_db', 'traffic.load'].filter(key => $(`[name='${key}']`).checkVisibility()).join()"
	for system, controls := range map[string]string{"g361-1": "route.weather,traffic.load", "g451": "faults.fade_db", "g322-12": "traffic.load"} {
		p.move("[name=system]", system)
		p.until(fmt.Sprintf("latest.settings.values.system === %q && %s === %q", system, visible, controls))
	}
	if notice := evaluate[string](p, "return $('#notice').textContent"); notice != "" {
		t.Errorf("the page says %q", notice)
	}
}
