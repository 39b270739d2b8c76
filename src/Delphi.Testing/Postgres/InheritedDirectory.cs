using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Delphi.Testing.Postgres;

/// <summary>
/// An open directory that child processes inherit, on Linux. Through it the server's user reaches its own directory
/// under a private one, such as root's home, with no change to that one's permissions.
/// </summary>
internal sealed class InheritedDirectory(SafeFileHandle handle) : IDisposable
{
    public string Path { get; } = $"/proc/self/fd/{handle.DangerousGetHandle()}";

    public static InheritedDirectory? TryOpen(string directory)
    {
        // .NET opens no directories, and marks all that it opens close-on-exec.
        var descriptor = OperatingSystem.IsLinux() ? Open(Encoding.UTF8.GetBytes(directory + '\0'), flags: 0) : -1;
        return descriptor < 0 ? null : new(new SafeFileHandle(descriptor, ownsHandle: true));
    }

    public void Dispose() => handle.Dispose();

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);
}
