using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Security.Claims;
using Delphi.TestSupport.Proxy;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.AspNetCore.Links;

public sealed class LinkHostingTests
{
    private static readonly ActivityTraceId Trace = ActivityTraceId.CreateRandom();

    [Fact]
    public async Task A_link_made_in_code_works_in_a_later_process_without_that_code_and_hides_sensitive_fields()
    {
        const string Tenant = "Müller & Söhne 100%?";
        var pays = new Flow<int, int>(n => n.Do("pay", (_, step) => step.Stream<Shipment.Card>("cards").WriteAsync(new("Ada", Shipment.Secret))));
        var platform = await TestPostgres.CreateDatabaseAsync();
        ViewerLink link;
        await using (var first = await KestrelApi.StartAsync(delphi => delphi.AddWorkflow(pays), platform))
        {
            await first.AddTenantAsync(Uri.EscapeDataString(Tenant));
            var run = await first.Services.GetRequiredService<DelphiClient>().ForTenant(Tenant).Workflow(pays).StartAsync(1);
            link = await run.CreateLinkAsync("cards", TimeSpan.FromHours(1));
            await run.ResultAsync();
        }

        await using var later = await KestrelApi.StartAsync(platform: platform);
        using var events = await EventReader.OpenAsync(later, link.Path, key: null);

        Assert.Equal("""{"holder":"Ada","cardDigits":"[redacted]"}""", (await events.NextAsync())!["value"]);
        Assert.InRange((link.ExpiresAt - DateTimeOffset.UtcNow).TotalMinutes, 55, 60);
    }

    [Fact]
    public async Task The_docs_endpoint_gives_a_link_to_the_runs_owner_in_a_host_without_tenants_or_keys()
    {
        var builder = KestrelApi.CreateBuilder();
        var mails = new Flow<int, int>(n => n.Do("mail", (_, step) => step.Stream<string>("progress").WriteAsync("Sent")));
        builder.Services.AddAuthorization().AddDelphi(await TestPostgres.CreateDatabaseAsync()).AddWorkflow(mails);
        await using var app = builder.Build();
        app.Use((context, next) =>
        {
            context.User = context.Request.Query["user"] is [{ } name] ? new(new ClaimsIdentity([new(ClaimTypes.Name, name)], "test")) : context.User;
            return next(context);
        });
        app.UseAuthorization();
        app.MapDelphi();
        DocExamples.WritingWorkflows.Streams.GiveLinks(app);
        await app.StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new(app.Urls.Single()) };
        var run = await app.Services.GetRequiredService<DelphiClient>().Workflow(mails).StartAsync(1, new() { Tags = ["owner:ann"] });

        var link = (await AskAsync("ann")).Is(HttpStatusCode.OK).Text("path");

        Assert.Matches("\"value\":\"Sent\".*\n\nevent: end", await http.GetStringAsync(link));
        (await AskAsync("bob")).Is(HttpStatusCode.NotFound);
        await app.StopAsync();

        async Task<Reply> AskAsync(string user) => await Reply.ReadAsync(await http.PostAsync($"/mailings/{run.Id}/progress?user={user}", null));
    }

    [Fact]
    public async Task The_administrators_links_work_on_every_instance_until_its_key_is_replaced()
    {
        await using var api = await KestrelApi.StartAsync();
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "echo", "1");
        var (link, readers) = (await api.AddLinkAsync(run), await api.AddLinkAsync(run, key: await api.AddKeyAsync("acme", "reader")));

        await using var same = await KestrelApi.StartAsync(platform: api.Platform);
        await using var changed = await KestrelApi.StartAsync(delphi => delphi.Configure(options => options.AdminKey = "new"), api.Platform);

        (await FollowAsync(same, link)).Is(HttpStatusCode.OK);
        (await FollowAsync(changed, link)).IsProblem(HttpStatusCode.Unauthorized);
        (await FollowAsync(changed, readers)).Is(HttpStatusCode.OK);
        await changed.Services.GetRequiredService<TenantRegistry>().SuspendAsync("acme");
        (await FollowAsync(changed, readers)).IsProblem(HttpStatusCode.Unauthorized, "suspended");
    }

    [Fact]
    public async Task A_link_keeps_the_prefix_and_the_address_that_a_proxy_was_called_at()
    {
        await using var api = await KestrelApi.StartAsync(map: app => app.MapGroup("/flows").MapDelphi());
        await api.PutAsync("/flows/api/tenants/acme");
        var run = (await api.PostAsync("/flows/api/tenants/acme/workflows/echo/runs", "1")).Location;

        var link = await api.PostAsync($"{run}/links/", null, ("X-Forwarded-Proto", "https"), ("X-Forwarded-Host", "shop.invalid, inner.invalid"));

        Assert.StartsWith("https://shop.invalid/flows/api/tenants/acme/follow?access_token=", link.Is(HttpStatusCode.OK).Text("url"));
        Assert.Contains("event: end", (await api.SendAsync(new(HttpMethod.Get, link.Text("path")))).Body);
    }

    [Fact]
    public async Task An_outage_has_the_browser_come_back_and_leaves_the_token_in_no_log_or_span()
    {
        ConcurrentQueue<string> spans = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name is "Npgsql" or "Delphi" or "Microsoft.AspNetCore",

            // A listener hears the whole process, and a span would give other tests' runs another trace.
            Sample = (ref options) => options.Parent.TraceId == Trace ? ActivitySamplingResult.AllData : default,
            ActivityStopped = span => spans.Enqueue($"{span.DisplayName} {string.Join(' ', span.TagObjects)}"),
        };
        await using var proxy = await TcpProxy.StartAsync(await TestPostgres.CreateDatabaseAsync());
        await using var api = await KestrelApi.StartAsync(
            delphi => delphi.Configure(options => options.Database.OutageTolerance = TimeSpan.FromSeconds(2)), proxy.ConnectionString);
        await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "echo", "1");
        await api.UntilAsync(run);
        ActivitySource.AddActivityListener(listener);
        var link = await api.AddLinkAsync(run);

        proxy.Refuse = true;
        proxy.CutAll();
        var putOff = (await FollowAsync(api, link)).Is(HttpStatusCode.OK);
        proxy.Refuse = false;

        Assert.Equal("text/event-stream", putOff.ContentHeaders.ContentType?.MediaType);
        Assert.Matches(@"^retry: \d+\n\n$", putOff.Body);
        await Wait.UntilAsync(async () => (await FollowAsync(api, link)).Body.Contains("event: end"), "the link to work again");
        await api.Logs.UntilAsync("/follow failed");
        Assert.Contains(spans, span => span.Contains("delphi.links"));
        Assert.DoesNotContain(link[^48..], string.Concat(api.Logs.Lines.Concat(spans)));
    }

    private static Task<Reply> FollowAsync(ApiHost instance, string link) =>
        instance.SendAsync(new(HttpMethod.Get, new Uri(link).PathAndQuery), ("traceparent", $"00-{Trace}-00f067aa0ba902b7-01"));
}
