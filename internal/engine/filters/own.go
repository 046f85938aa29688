package filters

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/interp"

	"github.com/longlines-fdm/longlines/channel"
	"github.com/longlines-fdm/longlines/dsp"
	"github.com/longlines-fdm/longlines/group"
	"github.com/longlines-fdm/longlines/internal/files/filterfile"
)

// Own is a filter of the user's, as a scenario has it.
type Own struct {
	At, File, Coefficients, Form string
	RateHz                       float64
}

// Check reports what is wrong with the filter, whatever the plan.
func (o Own) Check() error {
	_, err := o.read()
	return err
}

func (o Own) read() (*Filter, error) {
	place, err := ParsePlace(o.At)
	switch {
	case err != nil:
		return nil, err
	case o.File != "":
		return nil, errors.New("its file has not been read: give the coefficients themselves, or call Scenario.ReadFiles")
	case o.Coefficients == "":
		return nil, errors.New(`it has no coefficients: add file = "name.csv"`)
	}
	form := filterfile.Form(o.Form)
	if form == "auto" {
		form = ""
	}
	parsed, err := filterfile.Parse(o.Coefficients, form)
	if err != nil {
		return nil, err
	}
	f := &Filter{place: place, own: true}
	rateHz := cmp.Or(o.RateHz, parsed.RateHz)
	switch {
	case parsed.Form == filterfile.Response && o.RateHz != 0:
		return nil, errors.New("it is a measured response, which has no sample rate: leave out rate_hz")
	case parsed.Form == filterfile.Response:
		f.gain, f.FromHz, f.ToHz = interpolate(parsed.Points), parsed.Points[0].FrequencyHz, parsed.Points[len(parsed.Points)-1].FrequencyHz
		return f, nil
	case parsed.RateHz != 0 && math.Abs(rateHz/parsed.RateHz-1) > 1e-6:
		return nil, fmt.Errorf("rate_hz is %.10g, but the coefficients state a sample rate of %.10g Hz: keep the right one", rateHz, parsed.RateHz)
	case rateHz == 0 && place.Rank != group.KindChannel:
		return nil, errors.New("the coefficients need their sample rate: add rate_hz")
	}
	rateHz = cmp.Or(rateHz, channel.RateHz)
	f.gain, f.ToHz = func(hz float64) complex128 { return dsp.TapResponse(parsed.B, hz/rateHz) }, rateHz/2
	if parsed.Form == filterfile.FIR {
		return f, nil
	}
	cascade := parsed.Sections
	for i, s := range parsed.Sections {
		if !cascade[i : i+1].Stable() {
			pole := complex(-s.A1/2, 0) + complex(math.Copysign(1, -s.A1), 0)*cmplx.Sqrt(complex(s.A1*s.A1/4-s.A2, 0))
			return nil, fmt.Errorf("it is unstable: section %d has a pole of radius %.6g at %.0f Hz. Check the order b0 b1 b2 a0 a1 a2, and save every digit",
				i+1, cmplx.Abs(pole), math.Abs(cmplx.Phase(pole))/(2*math.Pi)*rateHz)
		}
	}
	f.gain = func(hz float64) complex128 { return cascade.Response(hz / rateHz) }
	return f, nil
}

// interpolate joins measured points by splines of loss and phase, which a filter's delay leaves
// smooth. Across a null the phase jumps, so there it joins the real and imaginary parts.
// Beyond the ends, the loss and the delay stay as they are.
func interpolate(points []filterfile.Point) func(hz float64) complex128 {
	var hz []float64
	var parts [4][]float64 // nepers, radians, real, imaginary
	var radians, step float64
	jumps := make([]float64, len(points))
	for i, p := range points {
		// The phase is expected to go on as it did, so a steep one unwraps too.
		if i > 1 && jumps[i-2] == 0 {
			step *= (p.FrequencyHz - hz[i-1]) / (hz[i-1] - hz[i-2])
		} else {
			step = 0
		}
		surprise := math.Remainder(cmplx.Phase(p.Gain)-radians-step, 2*math.Pi)
		if step += surprise; i > 1 && math.Abs(surprise) > math.Pi/2 {
			jumps[i-1] = 1
		}
		radians, hz = radians+step, append(hz, p.FrequencyHz)
		for k, y := range [...]float64{math.Log(max(cmplx.Abs(p.Gain), 1e-10)), radians, real(p.Gain), imag(p.Gain)} {
			parts[k] = append(parts[k], y)
		}
	}
	var splines [len(parts)]interp.AkimaSpline
	var jump interp.PiecewiseConstant
	for k := range splines {
		_ = splines[k].Fit(hz, parts[k]) // the reader has put two or more in order
	}
	_ = jump.Fit(hz, append([]float64{0}, jumps[:len(hz)-1]...))
	return func(at float64) complex128 {
		inside := max(hz[0], min(at, hz[len(hz)-1]))
		if at == inside && jump.Predict(at) != 0 {
			return complex(splines[2].Predict(at), splines[3].Predict(at))
		}
		return cmplx.Exp(complex(splines[0].Predict(inside), splines[1].Predict(inside)+splines[1].PredictDerivative(inside)*(at-inside)))
	}
}
