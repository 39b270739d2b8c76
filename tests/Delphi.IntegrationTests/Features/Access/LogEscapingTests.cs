using System.Collections.Concurrent;
using System.Net;
using System.Reflection;
using Delphi.AspNetCore.Requests;
using Delphi.Features.RemoteWorkers.WorkerSide;
using Delphi.IntegrationTests.Features.RemoteWorkers;
using Delphi.Redis;
using Delphi.TestSupport.Redis;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Delphi.IntegrationTests.Features.Access;

public sealed class LogEscapingTests
{
    private const string Raw = "a\rb\0c\e[2Jd\u009Be\u202Ef";
    private const string Escaped = @"a\rb\u0000c\u001B[2Jd\u009Be\u202Ef";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Control_characters_in_a_steps_error_are_escaped(bool isInner)
    {
        var error = new FormatException(Raw);
        var flow = Throwing(isInner ? new AggregateException("Outer", new IOException("Middle", error)) : error);
        await using var engine = await Engine.StartAsync(flow);

        await (await engine.StartRunAsync(flow, 0)).FailureAsync();

        await AssertEscapedAsync(engine.Logs);
        Assert.Contains(engine.Logs.Lines, line => line.Contains($"System.FormatException: {Escaped}", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_error_that_needs_no_escaping_reaches_the_logger_as_it_is()
    {
        var (error, entries) = (new FormatException("Two\nlines,\ttabbed, é"), new Entries());
        var flow = Throwing(error);
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.Services.AddSingleton<ILoggerProvider>(entries));

        await (await engine.StartRunAsync(flow, 0)).FailureAsync();

        await Wait.UntilAsync(() => entries.All.Any(entry => entry.Error == error), "the exception itself to be logged");
    }

    [Fact]
    public async Task A_remote_worker_escapes_them_too()
    {
        var flow = new Flow<int, int>(n => n.Then<int>("fail", _ => throw new NonRetryableException(Raw), step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.AddWorkerAsync();

        await (await app.StartRunAsync(flow, 0)).FailureAsync();

        await AssertEscapedAsync(worker.Logs);
    }

    [Fact]
    public async Task So_does_a_request_that_fails()
    {
        var flow = new Flow<string, string>(text => text, workflow => workflow.Validate(text => throw new FormatException(text), "Never."));
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(flow));
        await api.AddTenantAsync("acme");

        (await api.PostAsync("tenants/acme/workflows/flow/runs", $"\"{Escaped}\"")).Is(HttpStatusCode.InternalServerError);

        await AssertEscapedAsync(api.Logs);
    }

    [Fact]
    public async Task Names_are_escaped_in_the_message_its_values_and_its_scope()
    {
        var entries = new Entries();
        var flow = new Flow<int, int>(n => n.Then<int>("pay\u202Elive", _ => throw new NonRetryableException("No.")));
        await using var engine = await Engine.StartAsync([flow], add: delphi => delphi.Services.AddSingleton<ILoggerProvider>(entries));

        await (await engine.StartRunAsync(flow, 0)).FailureAsync();

        await engine.Logs.UntilAsync(@"step pay\u202Elive failed");
        Assert.DoesNotContain('\u202E', string.Concat(engine.Logs.Lines));
        await Wait.UntilAsync(() => entries.All.Any(entry => entry.Values.Contains(new("Step", @"pay\u202Elive"))), "the escaped value");
    }

    [Fact]
    public async Task Every_logger_that_Delphi_asks_for_escapes()
    {
        await using var redis = await TestRedis.StartAsync();
        await using var api = await KestrelApi.StartAsync(delphi => delphi.AddRedis(redis.ConnectionString));
        var loggers =
            from assembly in (Assembly[])[typeof(DelphiClient).Assembly, typeof(RedisConnection).Assembly, typeof(ApiRoutes).Assembly]
            from type in assembly.GetTypes()
            from constructor in type.GetConstructors(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            from parameter in constructor.GetParameters()
            where parameter.ParameterType is { IsConstructedGenericType: true, ContainsGenericParameters: false } asked
                && asked.GetGenericTypeDefinition() == typeof(ILogger<>)
            select parameter.ParameterType;
        var worker = new ServiceCollection().AddSingleton<ILoggerProvider>(api.Logs);
        worker.AddDelphiWorker();
        await using var ofWorker = worker.BuildServiceProvider();

        Assert.All(loggers.Distinct(), logger =>
        {
            var services = logger == typeof(ILogger<RemoteWorker>) || logger == typeof(ILogger<WorkerConnection>) ? ofWorker : api.Services;
            ((ILogger)services.GetRequiredService(logger)).Log(LogLevel.Warning, default, Raw, null, (text, _) => $"{logger} {text}");
            Assert.True(api.Logs.Lines.Any(line => line.Contains($"{logger} {Escaped}", StringComparison.Ordinal)), "Add it to LogCategories.");
        });
    }

    private static Flow<int, int> Throwing(Exception error) => new(n => n.Then<int>("fail", _ => throw error, step => step.Retry(0)));

    private static async Task AssertEscapedAsync(LogSink logs)
    {
        await Wait.UntilAsync(() => logs.Lines.Any(line => line.Contains("[2Jd", StringComparison.Ordinal)), "the error to be logged");
        Assert.Contains(Escaped, string.Concat(logs.Lines), StringComparison.Ordinal);
        Assert.DoesNotMatch("[\0\e\u009B\u202E]|\r(?!\n)", string.Concat(logs.Lines));
    }

    private sealed class Entries : ILoggerProvider, ILogger
    {
        public ConcurrentQueue<(Exception? Error, KeyValuePair<string, object?>[] Values)> All { get; } = new();

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            All.Enqueue((exception, [.. state as IEnumerable<KeyValuePair<string, object?>> ?? []]));

        public void Dispose()
        {
        }
    }
}
