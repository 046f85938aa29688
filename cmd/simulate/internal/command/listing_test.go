package command

import (
	"context"
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/longlines-fdm/longlines"
	"github.com/longlines-fdm/longlines/cmd/simulate/internal/soundcard"
	"github.com/longlines-fdm/longlines/internal/bench"
	"github.com/longlines-fdm/longlines/internal/tools/surface"
	"github.com/longlines-fdm/longlines/line"
	"github.com/longlines-fdm/longlines/measure"
	"github.com/longlines-fdm/longlines/scenarios"
)

// An offer is a line for each thing about the program that a script can rely on.
type offer []string

func (o *offer) addf(format string, args ...any) { *o = append(*o, fmt.Sprintf(format, args...)) }

func TestCommandListing(t *testing.T) {
	root, err := filepath.Abs("../../../..")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	var o offer
	o.addCommand((&app{stdout: io.Discard, stderr: io.Discard}).rootCommand())
	o.addNames()
	o.addRoutes(t, filepath.Join(root, "cmd/simulate/internal/console"))
	o.addPrintedJSON(t)
	// A run would be slow, need a sound card, or leave a list empty.
	o.addJSONType("call", "", reflect.TypeFor[callResult]())
	o.addJSONType("bench", "", reflect.TypeFor[bench.Result]())
	o.addJSONType("check", "", reflect.TypeFor[checkResult]())
	o.addJSONType("conformance", "", reflect.TypeFor[conformanceResult]())
	o.addJSONType("listen", "", reflect.TypeFor[soundcard.Report]())
	o.addJSONType("sip", "", reflect.TypeFor[sipResult]())
	o.addJSONType("listen --devices", "", reflect.TypeFor[deviceList]())
	if err := surface.Hold(filepath.Join(root, "testdata/surface/commands.txt"), o); err != nil {
		t.Error(err)
	}
}

func (o *offer) addCommand(cmd *cobra.Command) {
	path := cmd.CommandPath()
	o.addf("command %s", path)
	for _, word := range cmd.ValidArgs {
		word, _, _ = strings.Cut(word, "\t")
		o.addf("command %s %s", path, word)
	}
	cmd.InitDefaultVersionFlag()
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		o.addf("flag %s --%s %s = %q", path, f.Name, f.Value.Type(), f.DefValue)
		if f.Shorthand != "" {
			o.addf("flag %s --%s is also -%s", path, f.Name, f.Shorthand)
		}
		if cmd.PersistentFlags().Lookup(f.Name) != nil {
			o.addf("flag %s --%s is for every command", path, f.Name)
		}
	})
	for _, sub := range cmd.Commands() {
		o.addCommand(sub)
	}
}

func (o *offer) addNames() {
	for _, k := range longlines.Default().Keys() {
		o.addf("key %s = %s", k.Name, k.Value)
		if k.Live {
			o.addf("key %s is live", k.Name)
		}
	}
	o.addKeyWords("", reflect.TypeFor[longlines.Scenario]())
	for _, name := range scenarios.Names() {
		o.addf("scenario %s", name)
	}
	for _, s := range line.Systems() {
		o.addf("system %s", s.Name)
		if s.Alias != "" {
			o.addf("system %s is also %s", s.Name, s.Alias)
		}
	}
	for _, k := range measure.Kinds() {
		o.addf("command simulate check --only %s", k.Name)
	}
}

// addKeyWords lists the words that a key takes one by one, so that more may join them.
func (o *offer) addKeyWords(prefix string, table reflect.Type) {
	for f := range table.Fields() {
		name, t := prefix+f.Tag.Get("toml"), f.Type
		if t.Kind() == reflect.Slice {
			t = t.Elem()
		}
		if t.Kind() == reflect.Struct {
			o.addKeyWords(name+".", t)
		}
		for word := range strings.FieldsSeq(f.Tag.Get("oneof")) {
			o.addf("key %s takes %s", name, word)
		}
	}
}

// addRoutes reads the console's source, since a ServeMux does not tell its patterns.
func (o *offer) addRoutes(t *testing.T, dir string) {
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go"))
	route := regexp.MustCompile(`\.Handle(?:Func)?\("([^"]+)"`)
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range route.FindAllSubmatch(source, -1) {
			if !strings.HasSuffix(path, "_test.go") {
				o.addf("route %s", match[1])
			}
		}
	}
}

func (o *offer) addPrintedJSON(t *testing.T) {
	const small = " --system group --set traffic.load=none --set route.length_km=100"
	// Each is the command as it is listed, and what else it needs to run quickly.
	runs := [][2]string{
		{"signal", " tone --seconds 0.5 -o tone.wav"},
		{"mux", " --system group --in 1=tone.wav --seconds 0.2 -o line.wav"},
		{"demux", " --system group line.wav --channel 1"},
		{"systems"}, {"scenarios"}, {"scenarios echo"}, {"scenarios --keys"},
		{"plan", " --system group"},
		{"budget", small},
		{"budget --sweep seed=1,2", small},
		{"measure response --channel 1,2", small},
		{"measure noise --sweep seed=1,2", small + " --seconds 0.2"},
	}
	for _, k := range measure.Measurements() {
		flags := small
		file := " tone.wav"
		meter := findFileMeter(k.Name)
		if strings.Contains(k.Takes, "seconds") {
			flags += " --seconds 0.2"
		}
		if k.Name == "beat" {
			flags += " --system g322-24"
		}
		if slices.Contains(meter.flags, "direction") {
			file = " line.wav --system group"
		}
		runs = append(runs, [2]string{"measure " + k.Name, flags})
		if meter.read != nil {
			runs = append(runs, [2]string{"measure " + k.Name + " --file", file})
		}
	}
	for _, r := range runs {
		o.addJSONValue(t, r[0], "", jsonOfLine[any](t, r[0]+r[1]))
	}

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	printed, stdout := io.Pipe()
	go func() {
		defer stdout.Close()
		Run(ctx, []string{"serve", "--json", "--addr", "127.0.0.1:0", "--system", "group"}, stdout, io.Discard)
	}()
	var served any
	if err := json.NewDecoder(printed).Decode(&served); err != nil {
		t.Fatal(err)
	}
	interrupt()
	_, _ = io.Copy(io.Discard, printed) // until it has stopped
	o.addJSONValue(t, "serve", "", served)
}

func (o *offer) addJSONValue(t *testing.T, command, path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for key, item := range v {
			o.addJSONValue(t, command, path+"."+key, item)
		}
	case []any:
		o.addf("json %s: %s list", command, path)
		if len(v) == 0 && path != ".omitted" {
			t.Errorf("%s gives an empty %s, whose keys cannot be listed", command, path)
		}
		for _, item := range v {
			o.addJSONValue(t, command, path+"[]", item)
		}
	case float64:
		o.addf("json %s: %s number", command, path)
	default:
		o.addf("json %s: %s %T", command, path, v)
	}
}

func (o *offer) addJSONType(command, path string, t reflect.Type) {
	switch kind := t.Kind(); {
	case kind == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		o.addf("json %s: %s string", command, path)
	case kind == reflect.Pointer:
		o.addJSONType(command, path, t.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		o.addf("json %s: %s list", command, path)
		o.addJSONType(command, path+"[]", t.Elem())
	case kind == reflect.Struct:
		for _, f := range reflect.VisibleFields(t) {
			if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
				o.addJSONType(command, path+"."+name, f.Type)
			}
		}
	case kind == reflect.Bool:
		o.addf("json %s: %s bool", command, path)
	default:
		o.addf("json %s: %s number", command, path)
	}
}
