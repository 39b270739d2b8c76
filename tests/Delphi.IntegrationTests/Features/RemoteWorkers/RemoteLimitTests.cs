using Delphi.IntegrationTests.Authoring.Steps;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Features.RemoteWorkers;

public sealed class RemoteLimitTests
{
    [Fact]
    public async Task A_worker_is_given_only_the_steps_that_have_their_places()
    {
        var flow =
            new Flow<int, int>(n => n.Then("work", value => value, step => step.RequireLabels("gpu").Concurrency(1, (int value) => $"{value}")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.EnrolAsync();
        var runs = await app.Acme.Workflow(flow).StartManyAsync([1, 1, 2]);
        string[] tasks = [await worker.TakeAsync(), await worker.TakeAsync()];
        await Wait.UntilAsync(async () => await app.Acme.ListLimitsAsync() is [{ Waiting: 1 }, _], "the third to be in line");
        Assert.Empty(await worker.PollAsync());

        await Task.WhenAll(tasks.Select(task => worker.CompleteAsync(task, 0)));
        await worker.CompleteAsync(await worker.TakeAsync(), 0);

        await runs.AllResultsAsync();
    }

    [Fact]
    public async Task A_tried_step_gets_the_type_of_a_workers_error_and_that_workers_interceptors()
    {
        var flow = new Flow<int, StepResult<int>>(n => n.Try("work", value => 10 / value, step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync(add: services => services.AddScoped<IStepInterceptor, InterceptorTests.Doubling>());

        Assert.True((await (await app.StartRunAsync(flow, 0)).ResultAsync()).Error!.Is<DivideByZeroException>());
        Assert.Equal(4, (await (await app.StartRunAsync(flow, 5)).ResultAsync()).Output);
    }

    [Fact]
    public async Task An_output_that_a_worker_cannot_send_is_not_a_tried_steps_error()
    {
        var flow = new Flow<int, StepResult<string>>(n => n.Try("work", size => new string('x', size), step => step.RequireLabels("gpu").Retry(0)));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        await app.AddWorkerAsync();

        Assert.Contains("MaxPayloadBytes", (await (await app.StartRunAsync(flow, 20_000_000)).FailureAsync()).Error, StringComparison.Ordinal);
    }
}
