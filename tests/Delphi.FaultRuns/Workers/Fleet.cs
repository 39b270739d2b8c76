using Delphi.FunctionsHost;

namespace Delphi.FaultRuns;

/// <summary>A place in the fleet, which one process after another fills. It has a proxy of its own in front of Postgres.</summary>
internal sealed class Seat(int number, TcpProxy proxy, TextWriter log, string build)
{
    public int Number => number;

    public TcpProxy Proxy => proxy;

    public TextWriter Log => log;

    /// <summary>The version of the bank's own code.</summary>
    public int Version { get; set; } = 1;

    /// <summary>The folder of its program, which decides the release of Delphi.</summary>
    public string Build { get; set; } = build;

    public IWorkerProcess? Process { get; set; }

    /// <summary>Where requests go; null while it is known to be down or frozen.</summary>
    public Uri? Address { get; set; }
}

/// <summary>The worker processes.</summary>
internal sealed class Fleet(Plan plan, BankBuilds builds) : IAsyncDisposable
{
    public const string Key = "fault-run-administrator-key-0123456789";

    public static readonly TimeSpan Lease = TimeSpan.FromSeconds(4);
    public static readonly TimeSpan TimerPeriod = TimeSpan.FromSeconds(1);

    private readonly TaskCompletionSource _upgraded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Seat[] _seats = [];
    private Dictionary<string, string> _settings = [];

    public IReadOnlyList<Seat> Seats => _seats;

    /// <summary>How many workers run today's Delphi.</summary>
    public int CurrentWorkers => _seats.Count(seat => seat.Build == builds.Current);

    /// <summary>Completes once an <see cref="FleetKind.Upgrade"/> fleet has no process of release 1 left.</summary>
    public Task Upgraded => plan.Fleet == FleetKind.Upgrade ? _upgraded.Task : Task.CompletedTask;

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
            ["Delphi__Database__MaxConnections"] = $"{plan.Connections}",
            ["Delphi__Database__IdleTimeout"] = "00:10:00",
            ["Delphi__Worker__Lease"] = $"{Lease}",
            ["Delphi__Worker__MaxPollInterval"] = "00:00:02",
            ["Delphi__Worker__ShutdownGrace"] = "00:00:00.05",
            ["Delphi__Dispatch__Url"] = $"{outside}dispatch",
            ["Delphi__Dispatch__Hints"] = plan.Fleet is FleetKind.Tenants or FleetKind.Upgrade ? "Redis" : "Direct",
            ["Delphi__Dispatch__Budget"] = "00:00:10",
            ["Delphi__Dispatch__Linger"] = "00:00:00.25",
            ["Delphi__Dispatch__MaxDrainsPerTenant"] = "1",
        };
        if (plan.HasTenants && plan.Fleet != FleetKind.Functions)
        {
            _settings["Delphi__Timers__TimeoutsPeriod"] = $"{TimerPeriod}";
        }

        foreach (var number in Enumerable.Range(0, plan.Workers))
        {
            var log = new StreamWriter(Path.Combine(LogFolder, $"worker-{number}.log")) { AutoFlush = true };
            _seats = [.. _seats, new(number, await TcpProxy.StartAsync(platform), TextWriter.Synchronized(log), builds.First)];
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

    /// <summary>Gives the bank's next version to one worker that has the oldest, so that two versions mostly run side by side.</summary>
    public Task DeployOneAsync()
    {
        var seat = _seats.MinBy(seat => seat.Version)!;
        seat.Version++;
        return ReplaceAsync(seat, kill: false);
    }

    /// <summary>Replaces one worker of release 1 by one of today's Delphi.</summary>
    public async Task UpgradeOneAsync()
    {
        var seat = _seats.First(seat => seat.Build != builds.Current);
        seat.Build = builds.Current;
        await ReplaceAsync(seat, kill: false);
        if (CurrentWorkers == _seats.Length)
        {
            _upgraded.SetResult();
        }
    }

    /// <summary>Brings every worker to the same code, however early the faults ended.</summary>
    public async Task FinishDeployAsync()
    {
        while (!Upgraded.IsCompleted)
        {
            await UpgradeOneAsync();
        }

        while (_seats.DistinctBy(seat => seat.Version).Count() > 1)
        {
            await DeployOneAsync();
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
            ["Bank__Version"] = $"{seat.Version}",
        };
        seat.Process = await (plan.Fleet == FleetKind.Functions
            ? FunctionsWorker.StartAsync(seat.Build, settings, seat.Log)
            : WebWorker.StartAsync(seat.Build, plan.HasTenants ? "Tenants" : "Library", settings, seat.Log));
        seat.Address = seat.Process.Address;
    }
}
