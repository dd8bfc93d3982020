// Binds Node-API when the addon is loaded. An import library would tie it to a host named node.exe.
// A function that the addon calls, and that is missing from the list below, fails the link.
#include "bindings/windows/host.h"

#include <initializer_list>

#include "os/windows/win32.h"

namespace shmkit::bindings {

void* FindInHost(const char* name) {
  // The program itself, or else the library of a program that embeds Node.
  for (const wchar_t* file : {static_cast<const wchar_t*>(nullptr), L"libnode.dll", L"node.dll"}) {
    HMODULE module = GetModuleHandleW(file);
    if (module == nullptr) continue;
    if (FARPROC found = GetProcAddress(module, name)) return reinterpret_cast<void*>(found);
  }
  return nullptr;
}

namespace {

// The caller clears the stack on x64, so this can stand in for a function of any arguments.
int Fail() {
  constexpr int kGenericFailure = 9;
  return kGenericFailure;
}

void* Bind(const char* name) noexcept {
  void* found = FindInHost(name);
  return found != nullptr ? found : reinterpret_cast<void*>(Fail);
}

// A worker that unloads the addon still runs its thread-local destructors afterwards.
[[maybe_unused]] const bool kIsPinned = []() noexcept {
  HMODULE self = nullptr;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                            reinterpret_cast<const wchar_t*>(Fail), &self);
}();

}  // namespace

// What an import library holds: the pointer that a dllimport call goes through, and a jump for
// other calls. Node's headers declare some functions in each way.
#define SHMKIT_BIND(name)           \
  extern "C" {                      \
  void* __imp_##name = Bind(#name); \
  }                                 \
  asm(".text\n.globl " #name "\n" #name ": jmp *__imp_" #name "(%rip)");

SHMKIT_BIND(napi_add_env_cleanup_hook)
SHMKIT_BIND(napi_async_destroy)
SHMKIT_BIND(napi_call_function)
SHMKIT_BIND(napi_call_threadsafe_function)
SHMKIT_BIND(napi_close_callback_scope)
SHMKIT_BIND(napi_close_escapable_handle_scope)
SHMKIT_BIND(napi_close_handle_scope)
SHMKIT_BIND(napi_create_array)
SHMKIT_BIND(napi_create_bigint_int64)
SHMKIT_BIND(napi_create_bigint_uint64)
SHMKIT_BIND(napi_create_bigint_words)
SHMKIT_BIND(napi_create_buffer_copy)
SHMKIT_BIND(napi_create_double)
SHMKIT_BIND(napi_create_error)
SHMKIT_BIND(napi_create_external_arraybuffer)
SHMKIT_BIND(napi_create_function)
SHMKIT_BIND(napi_create_int32)
SHMKIT_BIND(napi_create_object)
SHMKIT_BIND(napi_create_reference)
SHMKIT_BIND(napi_create_string_latin1)
SHMKIT_BIND(napi_create_string_utf16)
SHMKIT_BIND(napi_create_string_utf8)
SHMKIT_BIND(napi_create_threadsafe_function)
SHMKIT_BIND(napi_create_type_error)
SHMKIT_BIND(napi_create_uint32)
SHMKIT_BIND(napi_define_properties)
SHMKIT_BIND(napi_delete_reference)
SHMKIT_BIND(napi_escape_handle)
SHMKIT_BIND(napi_fatal_error)
SHMKIT_BIND(napi_get_and_clear_last_exception)
SHMKIT_BIND(napi_get_array_length)
SHMKIT_BIND(napi_get_boolean)
SHMKIT_BIND(napi_get_cb_info)
SHMKIT_BIND(napi_get_element)
SHMKIT_BIND(napi_get_last_error_info)
SHMKIT_BIND(napi_get_named_property)
SHMKIT_BIND(napi_get_null)
SHMKIT_BIND(napi_get_property)
SHMKIT_BIND(napi_get_reference_value)
SHMKIT_BIND(napi_get_typedarray_info)
SHMKIT_BIND(napi_get_undefined)
SHMKIT_BIND(napi_get_value_bigint_int64)
SHMKIT_BIND(napi_get_value_bigint_uint64)
SHMKIT_BIND(napi_get_value_bigint_words)
SHMKIT_BIND(napi_get_value_bool)
SHMKIT_BIND(napi_get_value_double)
SHMKIT_BIND(napi_get_value_string_utf16)
SHMKIT_BIND(napi_get_value_string_utf8)
SHMKIT_BIND(napi_get_value_uint32)
SHMKIT_BIND(napi_has_property)
SHMKIT_BIND(napi_is_array)
SHMKIT_BIND(napi_is_arraybuffer)
SHMKIT_BIND(napi_is_exception_pending)
SHMKIT_BIND(napi_open_escapable_handle_scope)
SHMKIT_BIND(napi_open_handle_scope)
SHMKIT_BIND(napi_set_element)
SHMKIT_BIND(napi_set_named_property)
SHMKIT_BIND(napi_throw)
SHMKIT_BIND(napi_throw_error)
SHMKIT_BIND(napi_typeof)
SHMKIT_BIND(napi_unref_threadsafe_function)

}  // namespace shmkit::bindings
