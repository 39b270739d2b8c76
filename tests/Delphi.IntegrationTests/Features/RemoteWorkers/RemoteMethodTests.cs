using System.Net;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class RemoteMethodTests
{
    private static readonly State<int> Total = new("total");

    private readonly CallLog _log = new();

    [Fact]
    public async Task A_worker_runs_a_methods_steps_and_their_rollbacks_and_a_failure_is_caught_by_its_type()
    {
        var method = new Method<int, int>(
            async (_, flow) =>
            {
                await flow.ScopeAsync("part", async () => await flow.Step<Hold>().RunAsync(await flow.Step<Hold>().RunAsync(1)));
                try
                {
                    return await flow.Step<Hold>(step => step.Retry(0)).RunAsync(-1);
                }
                catch (StepFailedException failed) when (failed.Is<IOException>())
                {
                    throw new NonRetryableException($"Caught {failed.ErrorType}.");
                }
            },
            Declare);
        await using var app = await RemoteWorkerApp.StartAsync(method);
        await app.AddWorkerAsync(add: services => services.AddSingleton(_log));

        var failure = await (await app.StartRunAsync(method, 0)).FailureAsync();

        Assert.Contains("Caught System.IO.FileNotFoundException.", failure.Message);
        Assert.Equal(["hold 1", "hold 2", "hold -1", "undo 2 3", "undo 1 2"], _log.All);
    }

    [Fact]
    public async Task A_run_calls_a_remote_step_that_was_added_after_it_began_and_any_worker_can_name_its_error_and_publish()
    {
        var go = new Signal<int>("go");
        var old = new Method<int, int>((_, flow) => flow.WaitForAsync(go));
        var changed = new Method<int, int>(
            async (_, flow) =>
            {
                var value = await flow.WaitForAsync(go);
                try
                {
                    return await flow.Step<Hold>().RunAsync(value);
                }
                catch (StepFailedException failed) when (failed.Is<TimeoutException>())
                {
                    return await flow.Step<Hold>().RunAsync(value);
                }
            },
            Declare);
        await using var app = await RemoteWorkerApp.StartAsync(changed);
        await using var oldApp = await TenantHost.StartAsync(EngineHelpers.ClientOnly, delphi => delphi.AddWorkflow(old), app.Api.Platform);
        var run = app.Acme.Workflow(changed).GetRun((await oldApp.For("acme").Workflow(old).StartAsync(0)).Id);
        var worker = await app.EnrolAsync();

        await run.SignalAsync(go, 1);
        var failed = new { outcome = "failed", error = "Slow.", retry = false, errorTypes = (string[])["System.TimeoutException"] };
        await worker.PostAsync($"tasks/{await worker.TakeAsync()}/result", failed);
        var task = Assert.Single(await worker.PollAsync(60));
        var path = $"tasks/{task.GetProperty("taskId")}";
        var read = await worker.PostAsync($"{path}/progress/read", new { state = "total" });
        await worker.PostAsync($"{path}/result", new { outcome = "completed", output = 7, state = new { total = 8 } });

        Assert.Equal(("hold", false), (task.GetProperty("step").GetString(), read.Is(HttpStatusCode.OK)["found"].GetBoolean()));
        Assert.Equal((7, 8), (await run.ResultAsync(), (await run.GetStateAsync(Total)).Value));
    }

    [Fact]
    public async Task A_graphs_remote_steps_read_and_publish_state_and_attributes_and_a_failed_attempt_publishes_nothing()
    {
        static async Task<int> AddAsync(int amount, StepContext step)
        {
            step.Set(Total, (await step.GetAsync(Total)).Or(0) + amount);
            step.SetAttribute($"{step.StepName}-{step.Attempt}", "set");
            return step.Attempt == 1 ? throw new IOException("Once more.") : (await step.GetAsync(Total)).Value;
        }

        var flow = new Flow<int, int>(n => n
            .Then("first", AddAsync, step => step.RequireLabels("gpu")).Then("second", AddAsync, step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        var run = await app.StartRunAsync(flow, 5);

        Assert.Equal((10, 10), (await run.ResultAsync(), (await run.GetStateAsync(Total)).Value));
        Assert.Equal(["first-2", "second-2"], (await run.GetAsync()).Attributes.Keys);
    }

    [Fact]
    public async Task A_result_that_an_instance_of_release_1_cannot_read_is_sent_again_until_a_newer_one_takes_it()
    {
        const string Refusal = """
            {"detail": "The body is not valid. $.state: The JSON property 'state' could not be mapped to any .NET member contained in type 'T'."}
            """;
        var results = 0;
        var flow = new Flow<int, int>(n => n.Do("publish", (value, step) => step.Set(Total, value), step => step.RequireLabels("gpu").Retry(0)));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(add: RequestInterceptor.Add((route, send) => route == "result" && ++results <= 2
            ? Task.FromResult(new HttpResponseMessage(HttpStatusCode.BadRequest) { Content = new StringContent(Refusal) })
            : send()));

        var run = await app.StartRunAsync(flow, 5, new() { Timeout = RunWaits.MaxWait / 2 });

        Assert.Equal((5, 5), (await run.ResultAsync(), (await run.GetStateAsync(Total)).Value));
    }

    private static void Declare(WorkflowOptions<int, int> workflow) => workflow.RemoteStep<Hold>(step => step.RequireLabels("gpu"));

    // Only the worker has the log.
    private sealed class Hold(CallLog log) : IReversibleStep<int, int>
    {
        public Task<int> RunAsync(int input, StepContext context) =>
            log.Add($"{context.StepName} {input}", input) < 0 ? throw new FileNotFoundException() : Task.FromResult(input + 1);

        public Task RollbackAsync(int input, int output, StepContext context) => log.AddAsync($"undo {input} {output}");
    }
}
