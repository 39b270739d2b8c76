using System.ComponentModel;
using Delphi.Functions.Alarms;
using Delphi.Functions.Timers;
using Microsoft.Azure.Functions.Worker;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi;

/// <summary>Delphi's queue function. It is public only for the Functions host.</summary>
/// <param name="services">The app's services.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class AlarmFunctions(IServiceProvider services)
{
    /// <summary>Dispatches the tenants that are due, stays for those that soon will be, and sets the next alarm.</summary>
    /// <param name="message">The alarm.</param>
    /// <param name="cancellationToken">Set when the host stops.</param>
    [Function("DelphiAlarm")]
    public Task AlarmAsync([QueueTrigger($"%{HostQueue.Setting}%")] string message, CancellationToken cancellationToken) =>
        services.GetRequiredService<SweepInvocations>().AlarmAsync(StorageAlarmQueue.Decode(message ?? ""), cancellationToken);
}
