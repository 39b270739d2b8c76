using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;
using Delphi.FunctionsHost.Publishing;
using Delphi.Samples;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.IntegrationTests.Agents;

public sealed partial class ArticleSampleTests
{
    [GeneratedRegex(@"Serving (http://\S+)/api")]
    private static partial Regex Serving { get; }

    [Fact]
    public async Task An_article_is_drafted_with_a_skill_approved_and_published_over_HTTP_in_Delphi_Local()
    {
        await using var api = await LocalApi.StartAsync();
        var run = await api.StartRunAsync("acme", "article", """{"subject": "otters"}""");

        var prompt = (await api.UntilAsync(run, "WAITING_HUMAN"))["steps"].EnumerateArray()
            .Single(step => step.GetProperty("name").GetString() == "approve").GetProperty("prompt").GetString();
        Assert.Contains("Written by a script, not by a model. The subject 'otters' is 6 characters long.", prompt);
        var tokens = (await api.GetAsync($"{run}/streams/tokens"))["items"].EnumerateArray();
        Assert.StartsWith("""{"title":"About otters",""", string.Concat(tokens.Select(item => item.GetProperty("value").GetString())));
        Assert.Empty(await PostsAsync());
        (await api.PostAsync($"{run}/steps/approve/input", """{"approved": true}""")).Is(HttpStatusCode.OK);

        var ended = await api.UntilAsync(run);
        Assert.Equal("""{"title":"About otters","address":"https://blog.example/posts/1"}""", ended["output"].GetRawText());
        Assert.Equal((320, 0.00192m), (ended["usage"].GetProperty("tokens").GetInt64(), ended["usage"].GetProperty("cost").GetDecimal()));
        Assert.Equal(5000, ended["budget"].GetProperty("tokens").GetInt64());
        Assert.Equal(["COMPLETED"], await PostsAsync());

        // Here, since starting the process takes longer than the samples do.
        await api.CheckAsyncSamplesAsync();

        async Task<IEnumerable<string?>> PostsAsync() => (await api.GetAsync("tenants/acme/actions"))["items"].EnumerateArray()
            .Where(action => action.GetProperty("provider").GetString() == "blog").Select(action => action.GetProperty("status").GetString());
    }

    [Fact]
    public async Task An_article_that_is_rejected_or_over_its_budget_is_not_published()
    {
        await using var host = await ClockedHost.StartAsync(delphi => delphi.AddSampleWorkflows());
        var articles = host.Client.Workflow<ArticleWorkflow>();
        var rejected = await articles.StartAsync(new Topic("otters"));
        var costly = await articles.StartAsync(new Topic("whales"), new() { Budget = new() { Tokens = 200 } });

        await rejected.UntilAsync(RunStatus.WaitingHuman);
        await rejected.AnswerAsync("approve", new Approval(false, "Dull."));

        Assert.Contains("Rejected. Dull.", (await rejected.FailureAsync()).Error);
        Assert.Contains("Tokens would be 320", (await costly.FailureAsync()).Error);
        Assert.Empty(host.Services.GetRequiredService<MockBlog>().Posts);
    }

    /// <summary>The built Delphi.Local, as a process that keeps serving.</summary>
    private sealed class LocalApi(Process process, Uri address, string platform) : ApiHost(address, platform)
    {
        public static async Task<LocalApi> StartAsync()
        {
            var platform = await TestPostgres.CreateDatabaseAsync();
            var program = Repository.LocalApp;
            var process = Process.Start(new ProcessStartInfo("dotnet", [program, "--urls=http://127.0.0.1:0"])
            {
                RedirectStandardOutput = true,
                Environment = { ["ConnectionStrings__Platform"] = platform, ["Delphi__AdminKey"] = AdminKey, ["DOTNET_EnableDiagnostics"] = "0" },
            })!;
            try
            {
                using var timeout = new CancellationTokenSource(RunWaits.MaxWait);
                while (await process.StandardOutput.ReadLineAsync(timeout.Token) is { } line)
                {
                    if (Serving.Match(line) is { Success: true } serving)
                    {
                        return new(process, new(serving.Groups[1].Value), platform);
                    }
                }

                throw new InvalidOperationException("Delphi.Local exited before it served.");
            }
            catch
            {
                process.Kill();
                process.Dispose();
                throw;
            }
        }

        protected override async ValueTask StopAsync()
        {
            process.Kill();
            await process.WaitForExitAsync();
            process.Dispose();
        }
    }
}
