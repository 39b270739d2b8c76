using System.Reflection;
using Delphi.FunctionsHost;

namespace Delphi.FaultRuns;

/// <summary>A place in the fleet, which one process after another fills. It has a proxy of its own in front of Postgres.</summary>
internal sealed class Seat(int number, TcpProxy proxy, TextWriter log)
{
    public int Number => number;

    public TcpProxy Proxy => proxy;

    public TextWriter Log => log;

    public int Release { get; set; } = 1;

    public IWorkerProcess? Process { get; set; }

    /// <summary>Where requests go; null while it is known to be down or frozen.</summary>
    public Uri? Address { get; set; }
}

/// <summary>The worker processes.</summary>
internal sealed class Fleet(Plan plan) : IAsyncDisposable
{
    public const string Key = "fault-run-administrator-key-0123456789";

    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(4);
    public static readonly TimeSpan TimerPeriod = TimeSpan.FromSeconds(1);

    private static readonly string App = Path.Combine(
        Repository.Root, typeof(Fleet).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "App").Value!);

    private volatile Seat[] _seats = [];
    private Dictionary<string, string> _settings = [];

    public IReadOnlyList<Seat> Seats => _seats;

    public string LogFolder { get; } = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "fault-runs", $"{plan}")).FullName;

    public async Task StartAsync(string platform, string redis, Uri outside)
    {
        _settings = new()
        {
            // In hexadecimal. A process that is soon killed should compile only its hottest methods twice.
            ["DOTNET_TC_CallCountThreshold"] = "400",
            ["ConnectionStrings__Redis"] = redis,
            ["Bank__Outside"] = $"{outside}",
            ["Logging__LogLevel__Default"] = "Warning",
            ["Delphi__AdminKey"] = Key,

            // One tenant has enough slots for a pair of workers. Many must take turns at the connections.
            ["Delphi__Worker__MaxConcurrentSteps"] = plan.HasTenants ? "8" : "64",
            ["Delphi__Database__MaxConnections"] = "10",
            ["Delphi__Database__IdleTimeout"] = "00:10:00",
            ["Delphi__Worker__Lease"] = $"{Lease}",
            ["Delphi__Worker__MaxPollInterval"] = "00:00:02",
            ["Delphi__Worker__ShutdownGrace"] = "00:00:00.05",
            ["Delphi__Dispatch__Url"] = $"{outside}dispatch",
            ["Delphi__Dispatch__Hints"] = plan.Fleet == FleetKind.Tenants ? "Redis" : "Direct",
            ["Delphi__Dispatch__Budget"] = "00:00:10",
            ["Delphi__Dispatch__Linger"] = "00:00:00.25",
            ["Delphi__Dispatch__MaxDrainsPerTenant"] = "1",
        };
        if (plan.Fleet == FleetKind.Tenants)
        {
            _settings["Delphi__Timers__TimeoutsPeriod"] = $"{TimerPeriod}";
        }

        foreach (var number in Enumerable.Range(0, plan.Workers))
        {
            var log = new StreamWriter(Path.Combine(LogFolder, $"worker-{number}.log")) { AutoFlush = true };
            _seats = [.. _seats, new(number, await TcpProxy.StartAsync(platform), TextWriter.Synchronized(log))];
        }

        await Task.WhenAll(_seats.Select(FillAsync));
    }

    /// <summary>The address of some worker that is thought to be up.</summary>
    public Uri? Any() =>
        _seats.Select(seat => seat.Address).OfType<Uri>().ToArray() is { Length: > 0 } up ? up[Random.Shared.Next(up.Length)] : null;

    /// <summary>Ends the seat's process, by force or by asking, and starts another.</summary>
    public async Task ReplaceAsync(Seat seat, bool kill, TimeSpan emptyFor = default)
    {
        if (seat.Process!.HasExited)
        {
            throw new InvalidOperationException($"Worker {seat.Number} has exited by itself. See {LogFolder}.");
        }

        await EmptyAsync(seat, kill);
        await Task.Delay(emptyFor);
        await FillAsync(seat);
    }

    /// <summary>Gives the next release to one worker that has the oldest, so that two releases mostly run side by side.</summary>
    public Task UpgradeOneAsync()
    {
        var seat = _seats.MinBy(seat => seat.Release)!;
        seat.Release++;
        return ReplaceAsync(seat, kill: false);
    }

    public async Task FinishUpgradeAsync()
    {
        while (_seats.DistinctBy(seat => seat.Release).Count() > 1)
        {
            await UpgradeOneAsync();
        }
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(_seats.Select(async seat =>
    {
        await EmptyAsync(seat, kill: true);
        await seat.Proxy.DisposeAsync();
        await seat.Log.DisposeAsync();
    }));

    private static async Task EmptyAsync(Seat seat, bool kill)
    {
        await using var process = seat.Process;
        (seat.Process, seat.Address) = (null, null);
        await (kill && process is not null ? process.KillAsync() : Task.CompletedTask);
    }

    private async Task FillAsync(Seat seat)
    {
        Dictionary<string, string> settings = new(_settings)
        {
            ["ConnectionStrings__Platform"] = seat.Proxy.ConnectionString,
            ["Bank__Worker"] = $"{seat.Number}",
            ["Bank__Release"] = $"{seat.Release}",
        };
        seat.Process = await (plan.Fleet == FleetKind.Functions
            ? FunctionsWorker.StartAsync(App, settings, seat.Log)
            : WebWorker.StartAsync(App, plan.Fleet, settings, seat.Log));
        seat.Address = seat.Process.Address;
    }
}
