#include "os/windows/security.h"

#include <aclapi.h>

#include <array>
#include <memory>

#include "os/system_failure.h"

namespace shmkit::os {
namespace {

// This process's user, and a security descriptor that names nobody else. It points into itself.
class Identity {
 public:
  Identity() {
    HANDLE opened = nullptr;
    DWORD bytes = 0;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &opened)) Fail();
    const Descriptor token = Own(opened);
    auto* list = reinterpret_cast<ACL*>(list_.data());
    if (!GetTokenInformation(opened, TokenUser, user_.data(), user_.size(), &bytes) ||
        !InitializeAcl(list, list_.size(), ACL_REVISION) ||
        !AddAccessAllowedAce(list, ACL_REVISION, GENERIC_ALL, user()) ||
        !InitializeSecurityDescriptor(&descriptor_, SECURITY_DESCRIPTOR_REVISION) ||
        !SetSecurityDescriptorOwner(&descriptor_, user(), FALSE) ||
        !SetSecurityDescriptorDacl(&descriptor_, TRUE, list, FALSE) ||
        !SetSecurityDescriptorControl(&descriptor_, SE_DACL_PROTECTED, SE_DACL_PROTECTED)) {
      Fail();
    }
  }
  Identity(const Identity&) = delete;
  Identity& operator=(const Identity&) = delete;

  PSID user() const { return reinterpret_cast<const TOKEN_USER*>(user_.data())->User.Sid; }
  SECURITY_ATTRIBUTES* attributes() { return &attributes_; }

 private:
  [[noreturn]] static void Fail() { ThrowLastError("identify", "this process's user"); }

  alignas(TOKEN_USER) std::array<uint8_t, sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE> user_{};
  alignas(DWORD)
      std::array<uint8_t, sizeof(ACL) + sizeof(ACCESS_ALLOWED_ACE) + SECURITY_MAX_SID_SIZE> list_{};
  SECURITY_DESCRIPTOR descriptor_{};
  SECURITY_ATTRIBUTES attributes_{sizeof attributes_, &descriptor_, FALSE};
};

Identity& Self() {
  static Identity identity;
  return identity;
}

// What an elevated process creates belongs to the administrators, and not to its user.
bool IsTrusted(PSID sid) {
  return EqualSid(sid, Self().user()) || IsWellKnownSid(sid, WinLocalSystemSid) ||
         IsWellKnownSid(sid, WinBuiltinAdministratorsSid);
}

bool GrantsToOthers(ACL* list, DWORD rights) {
  if (list == nullptr) return true;  // No list at all allows everything.
  for (DWORD i = 0; i < list->AceCount; i++) {
    void* found = nullptr;
    if (!GetAce(list, i, &found)) return true;
    auto* entry = static_cast<ACCESS_ALLOWED_ACE*>(found);
    const BYTE type = entry->Header.AceType;
    if (type == ACCESS_DENIED_ACE_TYPE || (entry->Header.AceFlags & INHERIT_ONLY_ACE) != 0)
      continue;
    if ((entry->Mask & rights) == 0) continue;
    // The rarer types keep their SID elsewhere. In doubt, refuse.
    if (type != ACCESS_ALLOWED_ACE_TYPE) return true;
    PSID sid = &entry->SidStart;
    if (!IsTrusted(sid) && !IsWellKnownSid(sid, WinCreatorOwnerRightsSid)) return true;
  }
  return false;
}

}  // namespace

SECURITY_ATTRIBUTES* PrivateAttributes() { return Self().attributes(); }

void CheckPrivate(const Descriptor& object, const std::string& path, DWORD rights,
                  const char* problem) {
  PSID owner = nullptr;
  ACL* list = nullptr;
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  const DWORD error = GetSecurityInfo(HandleOf(object), SE_FILE_OBJECT,
                                      OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION,
                                      &owner, nullptr, &list, nullptr, &descriptor);
  if (error != ERROR_SUCCESS) ThrowSystemFailure(static_cast<int>(error), "examine", path);
  const std::unique_ptr<void, decltype(&LocalFree)> keeper(descriptor, LocalFree);
  if (owner == nullptr || !IsTrusted(owner)) ThrowUnsafePath(path, "belongs to another user");
  if (GrantsToOthers(list,
                     rights | GENERIC_ALL | GENERIC_WRITE | DELETE | WRITE_DAC | WRITE_OWNER)) {
    ThrowUnsafePath(path, problem);
  }
}

}  // namespace shmkit::os
