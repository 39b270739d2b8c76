using System.ComponentModel.DataAnnotations;
using Delphi.Store.Timing;

namespace Delphi;

/// <summary>How a process says that a tenant has work.</summary>
public enum HintTransport
{
    /// <summary>It dispatches the tenant itself. Needs no process that stays up.</summary>
    Direct,

    /// <summary>NOTIFY on the platform database, to a listener that dispatches.</summary>
    Postgres,

    /// <summary>Redis publish and subscribe, to a listener that dispatches. Needs the package Delphi.Redis.</summary>
    Redis,

    /// <summary>It says nothing, and the timers find the work.</summary>
    None,
}

/// <summary>How a host with many tenants gets each one's queue drained.</summary>
public sealed class DispatchOptions
{
    /// <summary>How hints travel. <see cref="HintTransport.Direct"/> by default.</summary>
    [EnumDataType(typeof(HintTransport))]
    public HintTransport Hints { get; set; }

    /// <summary>
    /// The dispatch endpoint, such as <c>https://my-app.azurewebsites.net/api/dispatch/worker</c>. A Functions app defaults to
    /// its own. Without one, a host drains tenants in its own process.
    /// </summary>
    public Uri? Url { get; set; }

    /// <summary>A key that opens the dispatch endpoint and nothing else. Hints carry it, or else the administrator's key.</summary>
    public string? Key { get; set; }

    /// <summary>How long a drain goes on claiming. It then finishes what it holds. 120 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.1", "1.00:00:00")]
    public TimeSpan Budget { get; set; } = TimeSpan.FromSeconds(120);

    /// <summary>
    /// How long a drain may last in all, after which it cancels what it holds and gives it back. None by default; a Functions
    /// app sets it just short of its <c>functionTimeout</c>.
    /// </summary>
    [Range(typeof(TimeSpan), "00:00:00.1", "40.00:00:00")]
    public TimeSpan? Deadline { get; set; }

    /// <summary>
    /// An idle drain stays if something is due, or is likely to come, within this time. 5 seconds by default, or longer if no alarm or timer
    /// could be on time for what is due that soon.
    /// </summary>
    [Range(typeof(TimeSpan), "00:00:00", "01:00:00")]
    public TimeSpan Linger
    {
        get => ChosenLinger ?? Durations.Max(TimeSpan.FromSeconds(5), NoticeNeeded);
        set => ChosenLinger = value;
    }

    /// <summary>How many drains one process runs for a tenant with a backlog. 4 by default.</summary>
    [Range(1, 1000)]
    public int MaxDrainsPerTenant { get; set; } = 4;

    /// <summary>How often an idle tenant is drained anyway, to find what was written behind Delphi's back. One day by default.</summary>
    [Range(typeof(TimeSpan), "00:00:01", "366.00:00:00")]
    public TimeSpan RecheckEvery { get; set; } = TimeSpan.FromDays(1);

    internal TimeSpan? ChosenLinger { get; set; }

    /// <summary>How long before it is due work must be in the wake index, for an alarm or a timer to be on time for it.</summary>
    internal TimeSpan NoticeNeeded { get; set; }
}
