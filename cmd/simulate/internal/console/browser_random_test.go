//go:build acceptance

package console

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/live"
	"github.com/longlines-fdm/longlines/testsignals"
)

var (
	randomSeed  = flag.Uint64("seed", 1, "the seed of the random steps")
	randomSteps = flag.Int("steps", 200, "how many random steps to take")
)

// A walk takes random steps in a page, and keeps its own account of what they have set.
type walk struct {
	tab
	random   *rand.Rand
	server   *testServer
	controls []control
	// view is what the page showed after the last step, and otherFile what the other snapshot saves.
	view      pageView
	otherFile string
	// ranFiles holds the saved files that have been run.
	ranFiles map[string]bool
}

// A pageView is all that a page says of its call.
type pageView struct {
	Scenario string
	Controls map[string]controlView
	Address  string
	Refused  bool
	File     string
}

// A controlView is what one control shows. It is idle if it is hidden, or greyed for having no effect.
type controlView struct {
	Value    string
	Edited   bool
	Moved    bool
	Idle     bool
	Disabled bool
	Offered  []string
}

func TestThePageTheAddressAndTheSavedFileAgreeAfterEveryStep(t *testing.T) {
	tone := testsignals.Record(testsignals.Tone(aHz, -20), 0.5)
	server := startServer(t, eventfulCall, Config{KeepSystem: true, Listeners: 2, voices: [2][]float32{tone, tone}})
	w := &walk{
		tab:      openTab(t, server.address),
		random:   rand.New(rand.NewPCG(*randomSeed, 0)),
		server:   server,
		controls: controls(),
		ranFiles: map[string]bool{},
	}
	must(t, chromedp.Do(w.ctx, chromedp.EmulateViewport(400, 80))) // since to paint the whole page takes long
	w.look()

	// Each kind of step is listed as often as its share of fifty.
	var kinds []func() string
	for _, kind := range []struct {
		share int
		step  func() string
	}{
		{24, w.workAnyControl}, {4, w.workAnEventsControl}, {4, w.changeSystem}, {2, w.changeScenario}, {2, w.reset},
		{4, w.flipSnapshot}, {3, w.playOrPause}, {3, w.restart}, {2, w.playEvents}, {1, w.reloadPage}, {1, w.restartServer},
	} {
		kinds = append(kinds, slices.Repeat([]func() string{kind.step}, kind.share)...)
	}
	for i := range *randomSteps {
		done := pick(w.random, kinds)()
		t.Logf("step %d: %s", i+1, done)
		w.checkAgreement()
		if t.Failed() {
			t.Fatalf("the address is %s, and the file\n%s", w.view.Address, w.view.File)
		}
	}
}

func pick[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

// look reads the page, once the simulator has answered and the address has been written. It shortens the wait
// between two writings of the address.
func (w *walk) look() {
	w.view = evaluate[pageView](w.tab, `
		const {minWriteIntervalMs} = await import('/address.js');
		if (!window.wait) {
			window.wait = setTimeout.bind(window);
			window.setTimeout = (wake, ms) => wait(wake, ms === minWriteIntervalMs ? 0 : ms);
			await new Promise(wake => wait(wake, minWriteIntervalMs));
		}
		await simulator.settled();
		await new Promise(wake => wait(wake, 5));

		const refused = text('#notice') !== '';
		$('#dismiss').click();
		return {scenario: $('#scenario').value, address: location.hash, refused, controls: Object.fromEntries(
			all('.control').map(({dataset: {key}, classList, hidden, title}) => [key, {
				value: shown(key), edited: classList.contains('edited'), moved: classList.contains('moved'),
				idle: hidden || title.includes('no effect'), disabled: hidden || field(key).disabled,
				offered: [...field(key).options ?? []].filter(option => !option.disabled).map(option => option.value),
			}]))}`)
	w.view.File = w.save()
}

// Each step acts, looks at the page, checks what only it can know, and returns what it has done.

func (w *walk) workAnyControl() string {
	return w.work(pick(w.random, slices.DeleteFunc(slices.Clone(w.controls), func(c control) bool {
		return c.Key == "system" || w.view.Controls[c.Key].Disabled
	})))
}

func (w *walk) workAnEventsControl() string {
	key := pick(w.random, []string{"route.frequency_offset_hz", "circuit.loss_db", "b.loop_km"})
	return w.work((&server{controls: w.controls}).controlFor(key))
}

func (w *walk) work(c control) string {
	values := w.view.Controls[c.Key].Offered
	if len(values) == 0 {
		values = c.sampleValues()
	}
	if c.Slider != nil {
		// A long route is slow to build, so the numbers are small ones.
		number := min(max(float64(w.random.IntN(60)-10), c.Slider.Min+1), c.Slider.Max-1)
		values = slices.DeleteFunc(values, func(value string) bool { return value != "off" })
		values = append(values, fmt.Sprint(number), fmt.Sprint(number+0.5))
	}
	return w.edit(c.Key, pick(w.random, values))
}

func (w *walk) changeSystem() string {
	return w.edit("system", pick(w.random, []string{"group", "supergroup", "g451", "g361-1", "g322-12", "g473"}))
}

func (w *walk) edit(key, value string) string {
	before := w.view
	w.set(key, value)
	w.look()
	switch {
	case w.view.Refused:
		w.expectSameCall(before)
	case w.view.Controls[key].Value != value:
		w.Errorf("the control shows %s", w.view.Controls[key].Value)
	}
	for other, edited := range editsOf(w, before.Address) {
		if now := editsOf(w, w.view.Address)[other]; other != key && now != edited {
			w.Errorf("the edit of %s has gone from %q to %q", other, edited, now)
		}
	}
	return fmt.Sprintf("set %s to %s", key, value)
}

func (w *walk) changeScenario() string {
	name := pick(w.random, []string{"test", "test", "test", "test", "overload", "carrier-error", "echo"})
	w.move("#scenario", name)
	w.look()
	if w.view.Scenario != name || len(editsOf(w, w.view.Address)) > 0 {
		w.Errorf("the scenario is %s", w.view.Scenario)
	}
	return "load " + name
}

func (w *walk) reset() string {
	w.run("$('#undo').click()")
	w.look()
	if len(editsOf(w, w.view.Address)) > 0 {
		w.Error("edits are left")
	}
	return "reset"
}

func (w *walk) flipSnapshot() string {
	putAway := w.view.File
	w.run("$('#snapshots [aria-pressed=false]').click()")
	w.look()
	if w.otherFile != "" && w.view.File != w.otherFile {
		w.Errorf("the snapshot was put away as\n%s", w.otherFile)
	}
	w.otherFile = putAway
	return "flip the snapshot"
}

func (w *walk) playOrPause() string {
	return w.withoutEditing("play or pause", func() { w.click("#play") })
}

func (w *walk) restart() string {
	return w.withoutEditing("restart", func() { w.run("$('#restart').click()") })
}

func (w *walk) playEvents() string {
	return w.withoutEditing("play past the events", func() {
		if !evaluate[bool](w.tab, "return sound.playing") {
			w.click("#play")
		}
		w.until("call.positionS > 0.5 || latest.status.failure")
	})
}

func (w *walk) reloadPage() string { return w.withoutEditing("reload", w.reload) }

func (w *walk) restartServer() string {
	return w.withoutEditing("restart the server", func() {
		w.server.stop()
		w.until("simulator.connection === 'closed'")
		w.server.start()
		w.until("simulator.connection === 'open'")
	})
}

// withoutEditing takes a step that must leave the call as it was set.
func (w *walk) withoutEditing(name string, step func()) string {
	before := w.view
	step()
	w.look()
	w.expectSameCall(before)
	if w.view.Refused {
		w.Error("the page lists a fault")
	}
	return name
}

func (w *walk) expectSameCall(before pageView) {
	if w.view.File != before.File || !maps.Equal(editsOf(w, w.view.Address), editsOf(w, before.Address)) {
		w.Errorf("the call has changed from %s, which saved\n%s", before.Address, before.File)
	}
}

// editsOf returns the scenario keys in an address.
func editsOf(t testing.TB, address string) map[string]string {
	query, err := url.ParseQuery(strings.TrimPrefix(address, "#"))
	must(t, err)
	edits := map[string]string{}
	for name := range query {
		if name == "system" || strings.Contains(name, ".") {
			edits[name] = query.Get(name)
		}
	}
	return edits
}

// checkAgreement compares the controls with the address and with the saved file, key by key, and runs the file.
func (w *walk) checkAgreement() {
	if !strings.HasPrefix(w.view.Address+"&", "#scenario="+w.view.Scenario+"&") {
		w.Errorf("the page has the scenario %s", w.view.Scenario)
	}
	saved, err := longlines.Parse([]byte(w.view.File))
	must(w, err)
	inFile, err := controlValues(saved)
	must(w, err)
	inAddress := editsOf(w, w.view.Address)

	for key, shown := range w.view.Controls {
		edit, isEdited := inAddress[key]
		eventValues := valuesInEvents(saved.Events, key)
		switch {
		case shown.Edited && !isEdited:
			w.Errorf("%s is marked as set, and is not in the address", key)
		case isEdited && (shown.Moved || len(eventValues) > 0):
			w.Errorf("%s is in the address, and an event changes it", key)
		case shown.Idle:
		case isEdited && edit != shown.Value:
			w.Errorf("%s shows %s, and is %s in the address", key, shown.Value, edit)
		case shown.Moved && !slices.Contains(eventValues, shown.Value):
			w.Errorf("%s has moved to %s, and the file's events give it %v", key, shown.Value, eventValues)
		case !shown.Moved && shown.Value != inFile[key]:
			w.Errorf("%s shows %s, and is %s in the file", key, shown.Value, inFile[key])
		}
	}
	if w.view.Scenario == "test" {
		w.checkEventsAreSaved(saved, inAddress)
	}

	if !w.ranFiles[w.view.File] {
		w.ranFiles[w.view.File] = true
		expectNoWarning(w, w.view.File)
	}
}

// checkEventsAreSaved finds in a saved file each change of eventfulCall's that acts and that no edit holds back.
func (w *walk) checkEventsAreSaved(saved longlines.Scenario, edits map[string]string) {
	written, err := longlines.Parse([]byte(eventfulCall))
	must(w, err)
	for key := range live.Values(written) {
		_, isEdited := edits[key]
		want := valuesInEvents(written.Events, key)
		if got := valuesInEvents(saved.Events, key); !isEdited && !w.view.Controls[key].Idle && !slices.Equal(got, want) {
			w.Errorf("the file's events give %s the values %v, want %v", key, got, want)
		}
	}
}

func valuesInEvents(events []longlines.Event, key string) []string {
	var values []string
	for _, event := range events {
		if value, setsKey := event.Set[key]; setsKey {
			values = append(values, value)
		}
	}
	return values
}

// expectNoWarning starts the call of a saved file.
func expectNoWarning(t testing.TB, file string) {
	t.Helper()
	saved, err := longlines.Parse([]byte(file))
	must(t, err)
	if warnings := saved.Warnings(); len(warnings) > 0 {
		t.Errorf("the saved file has the warnings %v", warnings)
	}
	simulator, err := longlines.New(saved, longlines.Options{Threads: 1, OpenTalker: openBuiltInVoice})
	must(t, err)
	heard := make([]float32, 80)
	must(t, errors.Join(simulator.Process(nil, heard, nil, nil), simulator.Close()))
}
