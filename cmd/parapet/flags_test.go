package main

import "testing"

func TestShare(t *testing.T) {
	for text, want := range map[string]share{"0": 0, "0.57": 0.57, "57%": 0.57, "0.5%": 0.005, "100%": 1} {
		var got share
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "%", "57", "101%", "-0.1", "NaN", "half"} {
		if new(share).Set(text) == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestByteSize(t *testing.T) {
	for text, want := range map[string]byteSize{"1024": 1024, "500MB": 500e6, "1.5 GiB": 3 << 29, "2g": 2 << 30} {
		var got byteSize
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "GB", "0", "-1GB", "4 bit", "inf", "NaN", "1e30"} {
		if new(byteSize).Set(text) == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
