using System.Net;
using System.Text.Json;
using Delphi.Samples;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.IntegrationTests.AspNetCore;

public sealed class OwnEndpointTests(OwnEndpointTests.Fixture fixture) : IClassFixture<OwnEndpointTests.Fixture>
{
    private readonly ApiHost _api = fixture.Api;

    [Theory]
    [InlineData("chain3", """{"n":"one"}""", HttpStatusCode.BadRequest)]
    [InlineData("nowhere", "{}", HttpStatusCode.NotFound)]
    public async Task A_refusal_becomes_the_same_problem_details_as_the_api_gives(string workflow, string input, HttpStatusCode status)
    {
        var own = (await _api.PostAsync($"/own/acme/start/{workflow}", input)).IsProblem(status);

        Assert.Equal((await _api.PostAsync($"tenants/acme/workflows/{workflow}/runs", input)).Body, own.Body);
        Assert.Null(own.Headers.Location);
    }

    [Fact]
    public async Task So_does_a_conflict()
    {
        var run = await _api.UntilAsync(await _api.StartRunAsync("acme", "echo", "1"));

        (await _api.PostAsync($"/own/cancel/{run.Text("runId")}")).IsProblem(HttpStatusCode.Conflict, "COMPLETED");
    }

    [Fact]
    public async Task A_null_that_the_apps_binding_let_in_is_blamed_by_its_json_path()
    {
        var refusal = await _api.PostAsync("/own/typed", """{"deliverTo":{"streetName":null}}""");

        var errors = refusal.IsProblem(HttpStatusCode.BadRequest)["errors"];
        Assert.Equal("""{"$.deliverTo.streetName":["A value is required, not null."]}""", errors.GetRawText());
    }

    [Theory]
    [InlineData("unregistered", nameof(DelphiNotFoundException))]
    [InlineData("broken", nameof(InvalidOperationException))]
    public async Task A_fault_in_the_apps_code_is_left_to_the_app(string route, string exception) =>
        Assert.Equal(exception, (await _api.PostAsync($"/own/{route}")).Is(HttpStatusCode.InternalServerError).Body);

    [Fact]
    public async Task An_outage_is_a_503_whose_cause_is_only_in_the_log()
    {
        await using var api = await StartAsync(options => options.Database.OutageTolerance = TimeSpan.FromMilliseconds(200));
        var database = new NpgsqlConnectionStringBuilder(await api.AddTenantAsync("acme")).Database!;
        await Sql.ExecuteAsync(api.Platform, $"""ALTER DATABASE "{database}" ALLOW_CONNECTIONS false""");
        await Sql.ExecuteAsync(api.Platform, $"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{database}'");

        var reply = (await api.PostAsync("/own/acme/start/echo", "1")).IsProblem(HttpStatusCode.ServiceUnavailable, "may have taken effect");

        Assert.NotNull(reply.Headers.RetryAfter);
        Assert.DoesNotContain(database, reply.Body);
        Assert.Contains(api.Logs.Lines, line => line.Contains("POST /own/acme/start/echo failed", StringComparison.Ordinal));
    }

    private static Task<KestrelApi> StartAsync(Action<DelphiOptions> configure)
    {
        var deliver = new Flow<Parcel, int>(parcel => parcel.Then("deliver", _ => 1));
        return KestrelApi.StartAsync(delphi => delphi.AddWorkflow(deliver).Configure(configure), map: app =>
        {
            app.UseExceptionHandler(new ExceptionHandlerOptions
            {
                AllowStatusCode404Response = true,
                ExceptionHandler = context => context.Response.WriteAsync(
                    context.Features.Get<Microsoft.AspNetCore.Diagnostics.IExceptionHandlerFeature>()!.Error.GetType().Name),
            });
            app.UseDelphiProblemDetails();
            app.MapDelphi();
            var client = app.Services.GetRequiredService<DelphiClient>();
            var acme = client.ForTenant("acme");
            app.MapPost("/own/{tenant}/start/{workflow}", async (string tenant, string workflow, JsonElement input, HttpResponse response) =>
            {
                response.Headers.Location = "/own/started";
                return (await client.ForTenant(tenant).StartAsync(workflow, input)).Id;
            });
            app.MapPost("/own/cancel/{id}", (Guid id) => acme.GetRun(id).CancelAsync());
            app.MapPost("/own/typed", async (Parcel parcel) => (await acme.Workflow(deliver).StartAsync(parcel)).Id);
            app.MapPost("/own/unregistered", async () => (await acme.Workflow(new Chain3()).StartAsync(new Counter(1))).Id);
            app.MapPost("/own/broken", int () => throw new InvalidOperationException());
        });
    }

    public sealed record Address(string StreetName);

    public sealed record Parcel(Address DeliverTo);

    public sealed class Fixture : ApiFixture
    {
        protected override async Task<ApiHost> StartAsync() => await OwnEndpointTests.StartAsync(_ => { });
    }
}
