package measure_test

import (
	"encoding/json"
	"math/cmplx"
	"reflect"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/level"
	"github.com/longlines-fdm/longlines/measure"
)

func TestMasksAreReadAsTheyAreSaved(t *testing.T) {
	want := measure.Mask{
		{FromHz: 300, ToHz: 3400, MinLossDB: new(-0.5), MaxLossDB: new(0.5)},
		{Stage: measure.Send, FromHz: -3400, ToHz: -300, MinLossDB: new(60.0)},
	}
	for _, text := range []string{
		"from_hz,to_hz,min_loss_db,max_loss_db,stage\n300,3400,-0.5,0.5\n-3400,-300,60,,send\n",
		"\ufeffMy limits\r\n\r\nFrom (Hz);To (Hz);Min dB;Max dB;Stage\r\n300;3400;−0,5;0,5;\r\n;;;;\r\n-3400;-300;60;inf;Send\r\n",
		"[[band]]\nfrom_hz=300\nto_hz=3400\nmin_loss_db=-0.5\nmax_loss_db=0.5\n[[band]]\nstage='send'\nfrom_hz=-3400\nto_hz=-300\nmin_loss_db=60",
	} {
		if mask, err := measure.ParseMask([]byte(text)); err != nil || !reflect.DeepEqual(mask, want) {
			t.Errorf("%q gives %v, %v", text, mask, err)
		}
	}
}

func TestBadMasksAreNamed(t *testing.T) {
	const header = "from_hz;to_hz;max_loss_db\n"
	for text, want := range map[string]string{
		"": "no header", header: "no bands", header + "300;3400;": "line 2: there is no limit", header + "3400;300;1": "lower first",
		header + "300;3.400;1": "no separator", header + "300;3400;nan": "NaN", header + "300;3400;1;2": "no column",
		header + "3000;5000;90": "3990 to 5000 Hz cannot be measured", "from_hz,to_hz,max_los\n1,2,3": "max_los", "[[band]]\nfrom_hz=1": "to_hz",
	} {
		mask, err := measure.ParseMask([]byte(text))
		if err == nil {
			_, err = measure.CheckMask(t.Context(), plant(t, ""), mask, on())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestAMaskIsMeasuredToItsEnds(t *testing.T) {
	s := plant(t, "")
	e := got(s.Terminal.Equipment())(t)
	judge := func(b measure.Band) (measure.Report, error) {
		return measure.CheckMask(t.Context(), s, measure.Mask{b}, on())
	}

	wide := got(judge(measure.Band{FromHz: 200, ToHz: 3500, MaxDelayMs: new(5.0)}))(t).Results[0]
	if wide.Pass || wide.Where != "3450 Hz" {
		t.Errorf("the delay beyond the voice band gives %v", wide)
	}
	wantNear(t, "the worst delay", wide.Measured, 2*(e.DelayMs(3450)-e.DelayMs(1850)), 0.1)

	// Both ends lie between two points, on the filter's skirt.
	narrow := got(judge(measure.Band{FromHz: 3501, ToHz: 3506, MaxLossDB: new(99.0)}))(t).Results[0]
	wantNear(t, "the loss at the end", narrow.Measured, -2*level.GainDB(cmplx.Abs(e.Response(3506))), 0.2)

	for want, b := range map[string]measure.Band{
		"4600 to 20000 Hz cannot be measured": {Stage: measure.Send, FromHz: 4600, ToHz: 20000, MinLossDB: new(40.0)},
		"too little passes":                   {FromHz: 300, ToHz: 3900, MaxDelayMs: new(50.0)},
	} {
		if _, err := judge(b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBaselineCatchesATenthOfADecibel(t *testing.T) {
	const filter = "terminal.filter=sos;terminal.coefficients=0.9 -0.9 0 1 -0.8 0"
	text := got(json.Marshal(got(measure.NewBaseline(t.Context(), plant(t, filter), on()))(t)))(t)
	baseline := got(measure.ParseBaseline(text))(t)
	compare := func(settings string) measure.Report {
		return got(baseline.Compare(t.Context(), plant(t, settings), measure.DefaultTolerance(), on()))(t)
	}
	if err := compare(filter + ";seed=2").Err(); err != nil {
		t.Errorf("the same filter fails: %v", err)
	}
	// The first is flat. The second peaks at 2000 Hz, where it is (1 - 0.8093)/(1 - 0.8115).
	for section, where := range map[string]string{" 1.01158 0 0 1 0 0": " Hz", " 1 0 0.8093 1 0 0.8115": "2000 Hz"} {
		failures := compare(filter + section).Failures()
		if len(failures) == 0 || !strings.HasSuffix(failures[0].Where, where) {
			t.Fatalf("a change of 0.1 dB gives %v", failures)
		}
		wantNear(t, "the change", failures[0].Measured, 0.1, 0.005)
	}
	for text, want := range map[string]string{
		`{"format":"longlines-baseline","version":3,"responses":7}`: "upgrade", `{}`: "not a baseline", string(text[:500]): "not a baseline",
	} {
		if _, err := measure.ParseBaseline([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
