using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace Delphi.Testing.Postgres;

/// <summary>A Windows job object. Its processes and their children are killed when the handle closes, as it does when we die.</summary>
[SupportedOSPlatform("windows")]
internal sealed class SafeJobHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    public static SafeJobHandle Create()
    {
        // JOBOBJECT_EXTENDED_LIMIT_INFORMATION (class 9), whose LimitFlags follow two 64-bit times.
        const int KillOnJobClose = 0x2000;
        var limits = new int[Environment.Is64BitProcess ? 36 : 28];
        limits[4] = KillOnJobClose;
        var job = CreateJobObjectW(0, 0);
        return !job.IsInvalid && SetInformationJobObject(job, 9, limits, limits.Length * sizeof(int)) ? job : throw new Win32Exception();
    }

    public void Add(Process process)
    {
        if (!AssignProcessToJobObject(this, process.SafeHandle) && !process.HasExited)
        {
            throw new Win32Exception();
        }
    }

    /// <summary>Kills the job's processes and waits for them, since files that they hold open cannot be deleted.</summary>
    public async Task EndAllAsync()
    {
        // JOBOBJECT_BASIC_ACCOUNTING_INFORMATION (class 1).
        const int ActiveProcesses = 10;
        var accounting = new int[12];
        var clock = Stopwatch.StartNew();
        TerminateJobObject(this, 1);
        while (QueryInformationJobObject(this, 1, accounting, accounting.Length * sizeof(int), 0)
            && accounting[ActiveProcesses] > 0
            && clock.Elapsed < TimeSpan.FromSeconds(15))
        {
            await Task.Delay(20).ConfigureAwait(false);
        }
    }

    protected override bool ReleaseHandle() => CloseHandle(handle);

    [DllImport("kernel32", SetLastError = true)]
    private static extern SafeJobHandle CreateJobObjectW(nint attributes, nint name);

    [DllImport("kernel32", SetLastError = true)]
    private static extern bool SetInformationJobObject(SafeJobHandle job, int kind, int[] information, int size);

    [DllImport("kernel32")]
    private static extern bool QueryInformationJobObject(SafeJobHandle job, int kind, [Out] int[] information, int size, nint returned);

    [DllImport("kernel32", SetLastError = true)]
    private static extern bool AssignProcessToJobObject(SafeJobHandle job, SafeProcessHandle process);

    [DllImport("kernel32")]
    private static extern bool TerminateJobObject(SafeJobHandle job, uint exitCode);

    [DllImport("kernel32")]
    private static extern bool CloseHandle(nint handle);
}
