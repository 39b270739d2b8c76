using Azure.Storage.Queues;
using Delphi.Functions.Alarms;
using Delphi.Tenancy.Alarms;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Delphi;

/// <summary>Lets a host wake a Functions app that has scaled to zero.</summary>
public static class AlarmsBuilderExtensions
{
    /// <summary>
    /// Sets alarms in the queue that the Functions app listens to, so that a run whose hint is lost does not wait for a timer. A Functions
    /// app does this by itself when it has the setting <c>DelphiAlarmQueue</c>.
    /// </summary>
    /// <param name="delphi">The builder, after <c>AddTenants</c>.</param>
    /// <param name="queue">The queue. The right to add messages is enough, if it exists.</param>
    public static DelphiBuilder AddAlarms(this DelphiBuilder delphi, QueueClient queue)
    {
        ArgumentNullException.ThrowIfNull(queue);
        if (!delphi.Services.Any(service => service.ServiceType == typeof(AlarmSetter)))
        {
            throw new InvalidOperationException("Alarms wake a host that serves many tenants. Call AddTenants before AddAlarms.");
        }

        delphi.Services.Replace(ServiceDescriptor.Singleton<IAlarmQueue>(new StorageAlarmQueue(queue)));
        delphi.Services.PostConfigure<DelphiOptions>(options => options.Dispatch.NoticeNeeded = options.Alarms.Lead);
        return delphi;
    }
}
