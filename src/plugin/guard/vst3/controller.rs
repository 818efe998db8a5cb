//! The instance as a VST3 edit controller: its parameters, their groups and its note expressions.

use std::sync::atomic::Ordering::Relaxed;

use vst3::ComRef;
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::{
    kIsAbsolute, kIsBipolar,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::adapter::Adapter;
use super::events::{EXPRESSIONS, ExpressionType};
use super::midi_parameters::MidiParameter;
use super::{answer, pass_on, to_utf16};

impl IEditControllerTrait for Adapter {
    pass_on! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParameterCount() -> int32;
        fn getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        fn createView(name: FIDString) -> *mut IPlugView;
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: The host passes null or room for the answer, which the wrapper fills.
        unsafe {
            // The wrapper would make up a parameter after the last.
            if index >= self.wrapper.getParameterCount()
                || self.wrapper.getParameterInfo(index, info) != kResultOk
            {
                return kInvalidArgument;
            }
            if let Some(controller) = MidiParameter::numbered((*info).id) {
                (*info).defaultNormalizedValue = controller.resting_value();
                [(*info).title, (*info).shortTitle] = [to_utf16(&controller.title()); 2];
            }
        }
        kResultOk
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        match self.patch.control_numbered(id) {
            Some(control) => control.travel().into(),
            None => MidiParameter::numbered(id).map_or(0.0, MidiParameter::resting_value),
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        match self.patch.control_numbered(id) {
            _ if !value.is_finite() => return kInvalidArgument,
            // While it processes, the same change comes with a block, at its own sample.
            Some(control) if self.is_processing.load(Relaxed) => control.announce(value as f32),
            Some(control) => control.move_to(value as f32),
            None if MidiParameter::numbered(id).is_none() => return kInvalidArgument,
            _ => {}
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: The host passes null or its handler.
        unsafe {
            self.messenger.set_handler(ComRef::from_raw(handler).map(|it| it.to_com_ptr()));
            self.wrapper.setComponentHandler(handler)
        }
    }
}

impl IMidiMappingTrait for Adapter {
    pass_on! { IMidiMappingTrait:
        fn getMidiControllerAssignment(
            bus: int32, channel: int16, controller: CtrlNumber, id: *mut ParamID
        ) -> tresult;
    }
}

impl INoteExpressionControllerTrait for Adapter {
    pass_on! { INoteExpressionControllerTrait:
        fn getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID, value: f64, text: *mut String128
        ) -> tresult;
        fn getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut f64
        ) -> tresult;
    }

    unsafe fn getNoteExpressionCount(&self, bus: int32, _channel: int16) -> int32 {
        if bus == 0 { EXPRESSIONS.len() as int32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        _channel: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let known = usize::try_from(index).ok().and_then(|index| EXPRESSIONS.get(index));
        // SAFETY: The host passes room for the answer.
        unsafe { answer(info, known.filter(|_| bus == 0).map(describe)) }
    }
}

fn describe(
    &ExpressionType { id, name, resting_value }: &ExpressionType,
) -> NoteExpressionTypeInfo {
    NoteExpressionTypeInfo {
        typeId: id,
        title: to_utf16(name),
        shortTitle: to_utf16(name),
        units: to_utf16(""),
        unitId: kNoParentUnitId,
        valueDesc: NoteExpressionValueDescription {
            defaultValue: resting_value,
            minimum: 0.0,
            maximum: 1.0,
            stepCount: 0,
        },
        associatedParameterId: kNoParamId,
        flags: (kIsAbsolute | if resting_value == 0.5 { kIsBipolar } else { 0 }) as int32,
    }
}

impl IUnitInfoTrait for Adapter {
    pass_on! { IUnitInfoTrait:
        fn getUnitCount() -> int32;
        fn getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        fn getProgramListCount() -> int32;
        fn getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        fn getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        fn getProgramInfo(
            list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128
        ) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(
            list: ProgramListID, index: int32, key: int16, name: *mut String128
        ) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(unit: UnitID) -> tresult;
        fn getUnitByBus(
            media: MediaType, direction: BusDirection, bus: int32, channel: int32, unit: *mut UnitID
        ) -> tresult;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
