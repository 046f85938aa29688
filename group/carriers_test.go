package group

import (
	"math"
	"testing"
)

func TestCarrierErrorsMeetTwoHertzEndToEnd(t *testing.T) {
	// The stations of two reference circuits, link by link.
	supergroups := [][]Kind{{KindSupergroup, KindGroup}, {KindSupergroup, KindGroup}, {KindSupergroup, KindGroup}}
	supermasters := [][]Kind{{KindSupermastergroup, KindMastergroup, KindSupergroup}, {KindSupermastergroup, KindMastergroup, KindGroup, KindSupergroup}}
	assemblies := [][]Kind{{KindAssembly, KindSupergroup, KindGroup, KindAssembly}, {KindSupergroup, KindAssembly, KindSupergroup}}
	for name, links := range map[string][][]Kind{
		"g343-1": supergroups, "g344-1": supergroups, "g332-1a": supermasters, "g334-1": supermasters, "g334-3": supermasters, "g333-1": supermasters, "g333-2": assemblies,
	} {
		plan, err := LookupPlan(name)
		if err != nil {
			t.Fatal(err)
		}
		var worstHz float64
		for seed := range uint64(20) {
			netHz := make([]float64, len(plan.Channels()))
			for i, stations := range links {
				near, far := NewCarrierErrors(plan, 8*seed+2*uint64(i)), NewCarrierErrors(plan, 8*seed+2*uint64(i)+1, stations...)
				for n := range netHz {
					netHz[n] += near.channelErrorHz(n+1) - far.channelErrorHz(n+1)
				}
			}
			for _, hz := range netHz {
				worstHz = max(worstHz, math.Abs(hz))
			}
		}
		t.Logf("%s: %.2f Hz", name, worstHz)
		if worstHz > 2 || worstHz < 0.2 { // G.225 §1
			t.Errorf("%s: the worst error is %.2f Hz, want some, but at most 2", name, worstHz)
		}
	}
}
