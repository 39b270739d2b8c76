using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Delphi.AspNetCore.Access;
using Delphi.AspNetCore.Requests;
using Delphi.AspNetCore.Starts;

namespace Delphi.AspNetCore.OpenApi;

/// <summary>
/// Describes the mapped routes in OpenAPI 3.1, with a start route of its own for each workflow. Microsoft.AspNetCore.OpenApi would leave out
/// routes whose handlers are plain delegates, and describe the rest by the app's JSON options instead of those that they are served with.
/// </summary>
internal sealed class ApiDescription
{
    private static readonly TypeUse Sent = new(ApiJson.Schemas, IsSent: true);
    private static readonly TypeUse Received = new(ApiJson.Schemas, IsSent: false);

    private readonly JsonObject _paths = [];
    private readonly Components _components = new();
    private readonly Identifiers _operations = new();

    public JsonObject Build(string root, IReadOnlyList<ApiRoute> routes, DelphiClient client)
    {
        // Bodies go first, so that a type which is also received requires only what a sender must give.
        var bodies = routes.Select(route => route.Body is null ? null : _components.Refer(route.Body, Sent)).ToList();
        foreach (var (route, body) in routes.Zip(bodies))
        {
            Add(route, route.Pattern, _operations.Take(route.Name!, route.Name!), route.Summary!, body);
        }

        var start = routes.Single(route => route.Pattern == StartRoutes.Runs);
        foreach (var workflow in client.Catalog.Latest.OrderBy(workflow => workflow.Name, StringComparer.Ordinal))
        {
            var name = Identifiers.Of(workflow.Name);
            var input = workflow.InputType == typeof(Nothing)
                ? null
                : _components.ReferAs($"{name}Input", workflow.InputType, new(client.Serializer.Schemas, IsSent: true, name));
            var path = start.Pattern.Replace("{name}", Uri.EscapeDataString(workflow.Name), StringComparison.Ordinal);
            Add(start, path, _operations.Take($"Start{name}", $"Start{name}Workflow"), $"Start {workflow.Name}", input);
        }

        return new()
        {
            ["openapi"] = "3.1.0",
            ["info"] = new JsonObject { ["title"] = "Delphi", ["version"] = typeof(DelphiClient).Assembly.GetName().Version!.ToString(3) },
            ["servers"] = new JsonArray(new JsonObject { ["url"] = root }),
            ["security"] = new JsonArray(new JsonObject { ["key"] = new JsonArray() }),
            ["paths"] = _paths,
            ["components"] = new JsonObject
            {
                ["securitySchemes"] = new JsonObject { ["key"] = new JsonObject { ["type"] = "http", ["scheme"] = "bearer" } },
                ["schemas"] = _components.Schemas,
            },
        };
    }

    private static JsonObject Content(string mediaType, JsonNode schema) => new() { [mediaType] = new JsonObject { ["schema"] = schema } };

    private static JsonObject Header(string name, string description, JsonNode schema) =>
        new() { [name] = new JsonObject { ["description"] = description, ["schema"] = schema } };

    // An empty body counts as {}, except where it is a payload.
    private static bool NeedsBody(ApiRoute route) =>
        route.Body == typeof(JsonElement) || ApiJson.Options.GetTypeInfo(route.Body!).Properties.Any(field => field.IsRequired);

    private void Add(ApiRoute route, string path, string name, string summary, JsonNode? body)
    {
        var operation = new JsonObject
        {
            ["operationId"] = name,
            ["summary"] = summary,
            ["description"] = route.Access switch
            {
                AccessLevel.Anyone => "Needs no key.",
                AccessLevel.Signature => "Needs no key, but a sender's signature or a link's token.",
                AccessLevel.Worker => "Needs a remote worker's token or key.",
                AccessLevel.Dispatch => "Needs the dispatch key or an administrator.",
                AccessLevel.Describe or AccessLevel.Read => "Needs a reader.",
                AccessLevel.Operate => "Needs an operator.",
                _ => "Needs an administrator.",
            },
            ["tags"] = new JsonArray(path.Replace(ApiRoutes.Tenant + "/", "/", StringComparison.Ordinal).Split('/', '.')[1]),
            ["parameters"] = new JsonArray(
            [
                .. path.Split('/').Where(part => part.StartsWith('{'))
                    .Select(part => Parameter(new(part[1..^1], part == "{id}" ? route.IdType : typeof(string)), "path")),
                .. route.Parameters.Select(parameter => Parameter(parameter, "query")),
                .. route.Headers.Select(header => Parameter(header, "header")),
            ]),
            ["responses"] = new JsonObject { [route.Status.ToString(CultureInfo.InvariantCulture)] = Success(route), ["default"] = Failure() },
        };
        if (body is not null)
        {
            operation["requestBody"] = new JsonObject { ["required"] = NeedsBody(route), ["content"] = Content("application/json", body) };
        }

        if (route.Access is AccessLevel.Anyone or AccessLevel.Signature)
        {
            operation["security"] = new JsonArray();
        }

        (_paths[path] ??= new JsonObject())[route.Method.ToLowerInvariant()] = operation;
    }

    private JsonObject Parameter(ApiParameter parameter, string place)
    {
        var schema = _components.Refer(parameter.Type == typeof(TimeSpan) ? typeof(double) : parameter.Type, Sent);
        var isRequired = place == "path" || parameter.IsRequired;
        var described = new JsonObject { ["name"] = parameter.Name, ["in"] = place, ["required"] = isRequired, ["schema"] = schema };
        if (parameter.Pattern is { } pattern)
        {
            (schema["items"] ?? schema)["pattern"] = pattern;
        }

        if (parameter.IsFlag)
        {
            (schema["const"], described["description"]) = (true, "True, or left out.");
        }

        // That is the default, but NSwag does not know it.
        if (parameter.Type.IsArray)
        {
            described["explode"] = true;
        }

        return described;
    }

    private JsonObject Success(ApiRoute route)
    {
        var success = new JsonObject { ["description"] = "Success" };
        if (route.Reply is not null)
        {
            // As binary, events reach a generated client as a stream. It would read a string to its end, and as JSON.
            success["content"] = Content(route.MediaType, route.MediaType == EventWriter.MediaType
                ? new JsonObject { ["type"] = "string", ["format"] = "binary" }
                : _components.Refer(route.Reply, Received));
        }

        if (route.Reply == typeof(RunReference) && route.Status == StatusCodes.Status202Accepted)
        {
            success["headers"] = Header("Location", "The new run's path.", _components.Refer(typeof(string), Received));
        }

        return success;
    }

    private JsonObject Failure() => new()
    {
        ["description"] = "An error",
        ["headers"] = Header("Retry-After", "With 429 and 503, the seconds to wait.", _components.Refer(typeof(int), Received)),
        ["content"] = Content(Problems.MediaType, _components.Refer(typeof(Problem), Received)),
    };
}
