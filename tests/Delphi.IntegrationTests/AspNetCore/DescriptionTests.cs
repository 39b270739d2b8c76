using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.FunctionsHost.Publishing;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace Delphi.IntegrationTests.AspNetCore;

public sealed partial class DescriptionTests(KestrelFixture fixture) : IClassFixture<KestrelFixture>
{
    private readonly KestrelApi _api = (KestrelApi)fixture.Api;

    [GeneratedRegex(
        @"(?:# @name (?<name>\w+)\n)?^(?<method>[A-Z]+) (?<url>\S+)\n(?:(?<header>.+: .+)\n)*(?:\n(?<body>\{.*))?", RegexOptions.Multiline)]
    private static partial Regex Example { get; }

    [GeneratedRegex("\"\\$ref\":\"#/(?<pointer>[^\"]+)\"")]
    private static partial Regex Reference { get; }

    [Fact]
    public async Task The_document_is_valid_OpenAPI_and_all_its_references_lead_somewhere()
    {
        var reply = (await _api.GetAsync("openapi.json")).Is(HttpStatusCode.OK);

        var (document, diagnostic) = OpenApiDocument.Parse(reply.Body, "json");

        Assert.Empty(diagnostic!.Errors);
        Assert.Equal("/api", document!.Servers!.Single().Url);
        Assert.All(Reference.Matches(reply.Body), reference =>
            Assert.Equal(JsonValueKind.Object, reference.Groups["pointer"].Value.Split('/').Aggregate(reply.Json, Child).ValueKind));
        var input = document.Paths["/tenants/{tenant}/workflows/chain3/runs"].Operations![HttpMethod.Post].RequestBody!.Content!["application/json"];
        Assert.Equal(["n"], input.Schema!.Required!);
        var run = document.Paths["/tenants/{tenant}/runs/{id}"].Operations![HttpMethod.Get].Responses!["200"].Content!["application/json"];
        Assert.Contains("WAITING_HUMAN", run.Schema!.Properties!["status"].Enum!.Select(status => status.ToString()));
        var request = document.Paths["/tenants/{tenant}/runs/{id}/requests/{name}"].Operations![HttpMethod.Post];
        Assert.Equal(["tenant", "id", "name", "waitSeconds", "Idempotency-Key"], request.Parameters!.Select(parameter => parameter.Name));
        Assert.Equal(["reply"], request.Responses!["200"].Content!["application/json"].Schema!.Properties!.Keys);
        Assert.Contains("force", document.Components!.Schemas!["CancelOptions"].Properties!.Keys);
        Assert.Contains("startedAt", document.Components.Schemas["CallDetailsPage"].Properties!["items"].Items!.Properties!.Keys);
        Assert.Equal(JsonSchemaType.Object, document.Components.Schemas["PublishedState"].Type);

        static JsonElement Child(JsonElement parent, string name) => parent.GetProperty(name);
    }

    [Fact]
    public void Every_endpoint_has_an_access_level_and_every_route_a_description()
    {
        // Those without a method only refuse.
        var endpoints = _api.Services.GetRequiredService<EndpointDataSource>().Endpoints
            .Where(endpoint => endpoint.Metadata.GetMetadata<HttpMethodMetadata>() is not null).ToList();

        Assert.NotEmpty(endpoints);
        Assert.All(endpoints, endpoint =>
        {
            Assert.Single(endpoint.Metadata.OfType<AccessLevel>());
            Assert.True(endpoint.Metadata.GetMetadata<ApiRoute>() is { } route
                ? route is { Summary: not null } and ({ Reply: not null } or { Status: 204 })
                : endpoint.DisplayName!.Contains("/api/dashboard", StringComparison.Ordinal));
        });
    }

    [Fact]
    public async Task Every_example_request_succeeds()
    {
        var text = (await File.ReadAllTextAsync(Path.Join(Repository.Root, "docs/reference/api.http"))).ReplaceLineEndings("\n");
        Dictionary<string, string> variables = new() { ["{{api}}/"] = "", ["{{key}}"] = ApiHost.AdminKey };
        var examples = Example.Matches(text);
        Assert.Equal(text.Split("\n### ").Length - 1, examples.Count);

        foreach (var example in examples.Select(match => match.Groups))
        {
            var request = ApiHost.Request(
                new(example["method"].Value), Fill(example["url"].Value), example["body"].Success ? example["body"].Value : null, null);
            var headers = example["header"].Captures.Select(header => Fill(header.Value).Split(": ")).Select(parts => (parts[0], parts[1]));
            var reply = await _api.SendAsync(request, [.. headers]);

            Assert.True((int)reply.Status < 300, $"{example["url"]}: {reply.Body}");
            if (example["name"].Success)
            {
                variables["{{" + example["name"] + ".response.body.$.runId}}"] = reply.Text("runId")!;
            }
        }

        string Fill(string template) =>
            variables.Aggregate(template, (filled, each) => filled.Replace(each.Key, each.Value, StringComparison.Ordinal));
    }
}
