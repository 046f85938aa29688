package keys_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/longlines-fdm/longlines/internal/files/keys"
)

type cabin struct {
	Berths int `toml:"berths" range:"1,4"`
}

type carriage struct {
	Name   string            `toml:"name"`
	Front  cabin             `toml:"front"`
	Cabins []cabin           `toml:"cabin"`
	Notes  map[string]string `toml:"notes"`
}

type train struct {
	Carriages []carriage `toml:"carriage"`
}

func newTrain() train {
	return train{Carriages: []carriage{
		{Name: "first"},
		{Name: "second", Cabins: []cabin{{Berths: 1}}, Notes: map[string]string{"Door.Left": "open"}},
	}}
}

func TestFindReachesIntoListsAndLeavesCopiesAlone(t *testing.T) {
	original := newTrain()
	changed := original
	for name, value := range map[string]string{
		"carriage.1.name":             "dining",
		"Carriage.2.Front.Berths":     "2",
		"carriage.2.cabin.1.berths":   "3",
		"carriage.2.notes.door.left":  "shut",
		`carriage.1.notes."roof.top"`: "wet",
	} {
		key, err := keys.Find(&changed, name)
		if err != nil {
			t.Fatal(err)
		}
		if err := key.Set(value); err != nil {
			t.Fatal(err)
		}
	}

	want := train{Carriages: []carriage{
		{Name: "dining", Notes: map[string]string{"roof.top": "wet"}},
		{Name: "second", Front: cabin{Berths: 2}, Cabins: []cabin{{Berths: 3}}, Notes: map[string]string{"Door.Left": "shut"}},
	}}
	if !reflect.DeepEqual(changed, want) {
		t.Errorf("got %+v", changed)
	}
	if !reflect.DeepEqual(original, newTrain()) {
		t.Errorf("the copy has become %+v", original)
	}
}

func TestFindSaysWhatIsWrongWithAKeyInAList(t *testing.T) {
	for name, want := range map[string]string{
		"carriage.name":             "as in carriage.1.name",
		"carriages.1.name":          "carriage.1.KEY",
		"carriage.0.name":           "the list has 2, counting from 1",
		"carriage.3.name":           "there is no carriage 3",
		"carriage.01.name":          "counting from 1",
		"carriage.1.nane":           `the nearest is "carriage.1.name"`,
		"carriage.1":                "unknown key",
		"carriage.1.notes":          "carriage.1.notes.KEY",
		"carriage.1.cabin.1.berths": "add one to the file",
	} {
		value := newTrain()
		if _, err := keys.Find(&value, name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}
