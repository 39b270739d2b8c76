using System.Reflection;
using Delphi.Runtime.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.UnitTests.Architecture;

/// <summary>Users' filters and alerts name log categories and event ids, so renaming a class or a method must not change them.</summary>
public sealed class LogIdentityTests
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance | BindingFlags.DeclaredOnly;

    private static readonly Type[] Types =
        [.. new[] { typeof(DelphiClient), typeof(DelphiEndpoints), typeof(RedisBuilderExtensions) }.SelectMany(type => type.Assembly.GetTypes())];

    [Fact]
    public void Categories_keep_their_names()
    {
        const string Kept = """
            ApiRoutes ChannelAnnouncer ChannelListener Databases Drainer EventProcessor HintSender IndexBuilder PayloadSerializer RedisSignIn
            RedisStartRelay RemoteWorker StartBuffer StartMover Sweeper TaskPolling TenantEnrolment VacuumWatch Worker WorkerConnection
            """;
        var logs = new CategoryRecorder();

        foreach (var type in Types.Where(type => Words(Kept).Contains(type.Name)))
        {
            Activator.CreateInstance(typeof(EscapingLogger<>).MakeGenericType(type), logs);
        }

        Assert.Equal(Words(Kept).Select(name => $"Delphi.{name}"), logs.Categories.Order(StringComparer.Ordinal));
    }

    // An event's id is a hash of its name.
    [Fact]
    public void Events_keep_their_names()
    {
        const string Kept = """
            AnnouncementLost AttemptAbandoned AttemptFailed Away Back DatabaseAway DrainFailed Dropped DutyFailed EventFailed Failed Held HintLost
            Left ListedBadly Listening LogFailed LogNotAllowed LogRunning Lost NoPostgres NotRenewed OperationKeepsFailing Polling RenewalFailed
            RequestFailed ResultDropped RunUnreadable ScopeDisposalFailed ServerAway Stranded StuckSessionEnded SweepFailed Swept TypeLoses
            Unreadable Unwritten VacuumBlocked ValueLoses
            """;

        var names =
            from method in Types.SelectMany(type => type.GetMethods(Declared))
            from message in method.GetCustomAttributes<LoggerMessageAttribute>()
            select message.EventName ?? method.Name;

        Assert.Empty(Words(Kept).Except(names));
    }

    // Exporters store a message's placeholders as fields, which queries then name.
    [Fact]
    public void A_failed_maintenance_task_keeps_its_field()
    {
        var method = typeof(WorkerLog).GetMethod(nameof(WorkerLog.MaintenanceFailed))!;

        Assert.Contains("{Duty}", method.GetCustomAttribute<LoggerMessageAttribute>()!.Message, StringComparison.Ordinal);
    }

    // Any other logger would take its category from the class's namespace.
    [Fact]
    public void Every_logger_that_a_service_asks_for_is_registered()
    {
        var (engine, remote) = (new ServiceCollection(), new ServiceCollection());
        engine.AddDelphi("Host=localhost").AddTenants().AddRedis("localhost");
        remote.AddDelphiWorker();

        var asked =
            from constructor in Types.SelectMany(type => type.GetConstructors(Declared))
            from parameter in constructor.GetParameters()
            where parameter.ParameterType is { Name: "ILogger`1", GenericTypeArguments: [{ IsGenericParameter: false }] }
            select parameter.ParameterType;

        Assert.Empty(asked.Except(engine.Concat(remote).Select(service => service.ServiceType)));
    }

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private sealed class CategoryRecorder : ILoggerFactory
    {
        public List<string> Categories { get; } = [];

        public ILogger CreateLogger(string categoryName)
        {
            Categories.Add(categoryName);
            return Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance;
        }

        public void AddProvider(ILoggerProvider provider)
        {
        }

        public void Dispose()
        {
        }
    }
}
