-- `build FOLDER PLUGIN PINS` makes a session in which a MIDI track plays a plugin on a vocal track,
-- whose pins are `flexible`, or else strict, with the track fed from that output pin and the next.
-- `bounce FOLDER` opens that session again and exports its first second.
local command, folder, plugin, pin_mode = arg[1], arg[2], arg[3], arg[4]
local RATE = 48000
local WAV_AT_SESSION_RATE = "75969a1c-3133-4694-864b-a1fa50e43348"

assert(AudioEngine:set_backend("None (Dummy)", "", ""))

if command == "build" then
  local song = create_session(folder, "song", RATE)
  local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  local midi = ARDOUR.DataType("midi")
  local one_port = ARDOUR.ChanCount(midi, 1)
  local voice = song:new_audio_track(2, 2, nil, 1, "Voice", last, normal, false):front()
  local keys = song:new_midi_track(
    one_port, one_port, false, ARDOUR.PluginInfo(), nil, nil, 1, "Keys", last, normal, false):front()

  voice:set_strict_io(pin_mode ~= "flexible")
  local descant = ARDOUR.LuaAPI.new_plugin(song, plugin, ARDOUR.PluginType.VST3, "")
  assert(not descant:isnil(), "Ardour does not list " .. plugin)
  assert(voice:add_processor_by_index(descant, 0, nil, true) == 0)

  -- What the Pin Connections window does: a MIDI side-chain port, fed by the other track.
  assert(voice:add_sidechain(descant))
  local sidechain = descant:to_insert():sidechain_input()
  if sidechain:n_ports():n_midi() == 0 then
    assert(sidechain:add_port("", nil, midi) == 0)
  end
  assert(sidechain:midi(0):connect(keys:output():midi(0):name()) == 0)
  local pins = descant:to_insert():input_map(0)
  pins:set(midi, 0, 0)
  descant:to_insert():set_input_map(0, pins)
  if pin_mode ~= "flexible" then
    local outputs = ARDOUR.ChanMapping()
    for side = 0, 1 do
      outputs:set(ARDOUR.DataType("audio"), tonumber(pin_mode) + side, side)
    end
    descant:to_insert():set_output_map(0, outputs)
  end
  song:save_state("", false, false, false, false, false)
else
  local export = load_session(folder, "song"):simple_export()
  export:set_name("bounce")
  export:set_folder(folder)
  export:set_range(0, RATE)
  assert(export:set_preset(WAV_AT_SESSION_RATE))
  assert(export:check_outputs())
  assert(export:run_export())
end
close_session()
