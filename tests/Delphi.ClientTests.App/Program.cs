using Delphi;
using Delphi.ClientTests.App;
using Delphi.Samples;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

// Writes the OpenAPI document to the given file. The app is never started, so that a build needs no database.
const string Key = "the-key-of-a-build";
var builder = WebApplication.CreateEmptyBuilder(new());
builder.WebHost.UseKestrelCore();
builder.Services.AddRouting().AddDelphi("Host=/nonexistent").AddTenants().AddSampleWorkflows().AddWorkflow<Booking>()
    .Configure(options => options.AdminKey = Key);
await using var app = builder.Build();
app.MapDelphi();

using var document = new MemoryStream();
var context = new DefaultHttpContext { RequestServices = app.Services, Request = { Path = "/api/openapi.json" }, Response = { Body = document } };
context.Request.Headers.Authorization = $"Bearer {Key}";
var endpoint = ((IEndpointRouteBuilder)app).DataSources.SelectMany(source => source.Endpoints).OfType<RouteEndpoint>()
    .First(each => each.RoutePattern.RawText == context.Request.Path);
await endpoint.RequestDelegate!(context);
if (context.Response.StatusCode != StatusCodes.Status200OK)
{
    throw new InvalidOperationException($"The document was refused with {context.Response.StatusCode}.");
}

await File.WriteAllBytesAsync(args[0], document.ToArray());
