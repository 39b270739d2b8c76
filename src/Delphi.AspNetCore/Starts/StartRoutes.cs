using System.Text.Json;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;

namespace Delphi.AspNetCore.Starts;

internal static class StartRoutes
{
    public const string Runs = ApiRoutes.Tenant + "/workflows/{name}/runs";

    public static void Map(ApiRoutes api)
    {
        api.Map(HttpMethods.Post, Runs, AccessLevel.Operate, async call =>
        {
            var options = await ReadOptionsAsync(call);
            var input = await call.ReadJsonAsync(isOptional: call.Client.Catalog.Get(call.Route("name")).InputType == typeof(Nothing));
            await call.ReplyStartedAsync(await call.Client.StartAsync(call.Route("name"), input, options, call.Aborted));
        }).Does("StartRun", "Start a run").Takes<JsonElement>().WithOptions().Header("Idempotency-Key")
            .Gives<RunReference>(StatusCodes.Status202Accepted);
        api.Map(HttpMethods.Post, Runs + "/batch", AccessLevel.Operate, async call =>
        {
            var options = await ReadOptionsAsync(call);
            var items = (await call.ReadAsync<NewRuns>()).Items;
            if (Array.IndexOf(items, null) is >= 0 and var missing)
            {
                throw new DelphiValidationException("The request", [($"$.items[{missing}]", "An item must be an object with an input, not null.")]);
            }

            var runs = await call.Client.StartManyAsync(call.Route("name"), items!, options, call.Aborted);
            await call.ReplyAsync(new StartedRuns([.. runs.Select(run => run.Id)]), StatusCodes.Status202Accepted);
        }).Does("StartRuns", "Start many runs, all or none").Takes<NewRuns>().WithOptions().Gives<StartedRuns>(StatusCodes.Status202Accepted);
    }

    private static ApiRoute WithOptions(this ApiRoute route) => route.Query<TimeSpan>("delaySeconds", "timeoutSeconds").Query<Priority>("priority")
        .Query<string[]>("tag").Query<Durability>("durability")
        .Query<long>("maxTokens").Query<decimal>("maxCost").Query<long>("maxSteps", "maxTaskExecutions");

    private static async ValueTask<StartOptions> ReadOptionsAsync(ApiCall call)
    {
        var query = call.Query();
        await call.Client.TenantAsync(call.Aborted);
        var settings = call.Client.Catalog.Get(call.Route("name")).Settings;
        var declared = settings.Durability;
        var asked = query.Choice<Durability>("durability");
        return asked < declared
            ? throw new DelphiValidationException($"The workflow declares {declared} starts, and a request may only ask for more than that.")
            : new()
            {
                IdempotencyKey = call.Header("Idempotency-Key"),
                Delay = query.Seconds("delaySeconds"),
                Timeout = query.Seconds("timeoutSeconds"),
                Priority = query.Choice<Priority>("priority"),
                Tags = query.All("tag"),
                Durability = asked ?? declared,
                Budget = ReadBudget(query, settings.Budget),
            };
    }

    // A limit that the request leaves out stays the workflow's.
    private static Budget? ReadBudget(QueryReader query, Budget? declared) =>
        (query.Whole("maxTokens"), query.Amount("maxCost"), query.Whole("maxSteps"), query.Whole("maxTaskExecutions")) switch
        {
            (null, null, null, null) => null,
            var (tokens, cost, steps, executions) => new()
            {
                Tokens = tokens ?? declared?.Tokens,
                Cost = cost ?? declared?.Cost,
                Steps = steps ?? declared?.Steps,
                TaskExecutions = executions ?? declared?.TaskExecutions,
            },
        };

    private sealed record NewRuns(StartItem<JsonElement>?[] Items);

    private sealed record StartedRuns(Guid[] RunIds);
}
