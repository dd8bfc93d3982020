{
  "variables": {
    # 1 makes Linux take the path of other POSIX systems: native/os/portable.
    "shmkit_portable%": "<!(node -p \"Number(process.env.SHMKIT_PORTABLE === '1')\")"
  },
  "targets": [
    {
      "target_name": "shmkit",
      # native/bindings/windows/host.cc finds Node-API in the host, whatever its name.
      "win_delay_load_hook": "false",
      "sources": [
        "native/addon.cc",
        "native/arrays/accumulate.cc",
        "native/arrays/bits.cc",
        "native/arrays/convert.cc",
        "native/arrays/filter.cc",
        "native/arrays/packed.cc",
        "native/arrays/reduce.cc",
        "native/arrays/search.cc",
        "native/arrays/simd/instruction_set.cc",
        "native/arrays/sort.cc",
        "native/bindings/bits_binding.cc",
        "native/bindings/bloom_binding.cc",
        "native/bindings/call.cc",
        "native/bindings/datum_codec.cc",
        "native/bindings/element_binding.cc",
        "native/bindings/environment.cc",
        "native/bindings/hyper_log_log_binding.cc",
        "native/bindings/key_hash.cc",
        "native/bindings/ordered_binding.cc",
        "native/bindings/queue_binding.cc",
        "native/bindings/rows_binding.cc",
        "native/bindings/segment_binding.cc",
        "native/bindings/signal_binding.cc",
        "native/bindings/sort_binding.cc",
        "native/bindings/table_binding.cc",
        "native/columns/row_appender.cc",
        "native/memory/heap.cc",
        "native/ordered/collation.cc",
        "native/ordered/collection.cc",
        "native/ordered/entry_store.cc",
        "native/ordered/layout.cc",
        "native/ordered/tree.cc",
        "native/queue/held_messages.cc",
        "native/queue/queue.cc",
        "native/segment/header.cc",
        "native/segment/named.cc",
        "native/segment/segment.cc",
        "native/sketches/bloom.cc",
        "native/sync/journal.cc",
        "native/sync/robust_lock.cc",
        "native/sync/watcher.cc",
        "native/table/entry_store.cc",
        "native/table/eviction.cc",
        "native/table/layout.cc",
        "native/table/shard.cc",
        "native/table/shard_batch.cc",
        "native/table/table.cc",
        "native/table/table_bulk.cc"
      ],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_ADDON_API_DISABLE_DEPRECATED",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"
      ],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-fexceptions", "-fvisibility=hidden", "-fno-strict-aliasing", "-ffp-contract=off", "-Wall", "-Wextra"],
      # macOS reads these, and not the flags above.
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "gnu++17",
        "CLANG_CXX_LIBRARY": "libc++",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0",
        "OTHER_CFLAGS": ["-fno-strict-aliasing", "-ffp-contract=off"]
      },
      "conditions": [
        ["OS!='win'", {
          "sources": [
            "native/bindings/posix/exposure.cc",
            "native/os/posix/descriptor.cc",
            "native/os/posix/directory.cc",
            "native/os/posix/mapping.cc",
            "native/os/posix/random.cc",
            "native/os/posix/segment_file.cc",
            "native/os/posix/sleep.cc",
            "native/os/posix/system_failure.cc"
          ]
        }],
        # For Clang with MinGW, as npm run prebuild has it. MSVC lacks the builtins, and MinGW's GCC
        # does not align the stack for AVX.
        ["OS=='win'", {
          "sources": [
            "native/bindings/windows/exposure.cc",
            "native/bindings/windows/host.cc",
            "native/os/portable/host.cc",
            "native/os/windows/bell.cc",
            "native/os/windows/claims.cc",
            "native/os/windows/clock.cc",
            "native/os/windows/directory.cc",
            "native/os/windows/file_name.cc",
            "native/os/windows/mapping.cc",
            "native/os/windows/random.cc",
            "native/os/windows/security.cc",
            "native/os/windows/segment_file.cc",
            "native/os/windows/system_failure.cc",
            "native/os/windows/wait.cc",
            "native/os/windows/win32.cc"
          ]
        }],
        ["OS=='linux' and shmkit_portable==0", {
          "sources": [
            "native/os/linux/clock.cc",
            "native/os/linux/host.cc",
            "native/os/linux/lookout.cc",
            "native/os/linux/pages.cc",
            "native/os/linux/wait.cc"
          ]
        }],
        ["OS=='mac'", {
          "sources": [
            "native/os/darwin/clock.cc",
            "native/os/darwin/wait.cc",
            "native/os/portable/host.cc",
            "native/os/portable/lookout.cc",
            "native/os/portable/pages.cc"
          ]
        }],
        ["OS!='win' and OS!='mac' and (OS!='linux' or shmkit_portable==1)", {
          "sources": [
            "native/os/portable/clock.cc",
            "native/os/portable/host.cc",
            "native/os/portable/lookout.cc",
            "native/os/portable/pages.cc",
            "native/os/portable/wait.cc"
          ]
        }],
        ["OS=='linux'", {"cflags_cc": ["-fno-plt"]}],
        ["OS in 'linux freebsd openbsd netbsd'", {
          # A worker that unloads the addon still runs its thread-local destructors afterwards.
          "ldflags": ["-Wl,-z,nodelete"]
        }]
      ]
    }
  ]
}
