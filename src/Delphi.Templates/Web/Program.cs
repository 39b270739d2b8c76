using Delphi;
using MyApp;
using MyApp.Expenses;

var builder = WebApplication.CreateBuilder(args);
await using var postgres = await DevelopmentPostgres.StartIfNeededAsync(builder, connectionName: "Delphi");
builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Delphi")!).AddWorkflows();

var app = builder.Build();
app.UseDelphiProblemDetails(); // Delphi's errors, such as an input that fails validation, become HTTP errors that say why.
app.MapDelphi(); // The dashboard and the HTTP API. The setting Delphi:AdminKey opens both.

// Anybody can call these two. Add your own authorization before you deploy.
app.MapPost("/expenses", async (Expense expense, IWorkflowClient<ExpenseClaim> claims) =>
{
    var run = await claims.StartAsync(expense);
    return Results.Accepted($"/expenses/{run.Id}", new { run.Id });
});
app.MapGet("/expenses/{id:guid}", async (Guid id, IWorkflowClient<ExpenseClaim> claims) =>
{
    var run = await claims.GetRun(id).GetAsync();
    return new { Status = run.Status.ToString(), run.Output };
});

if (app.Environment.IsDevelopment())
{
    app.MapGet("/", () => Results.Redirect("/api/dashboard"));
    app.Lifetime.ApplicationStarted.Register(() =>
        Console.WriteLine($"Dashboard: {app.Urls.First()}/api/dashboard/sign-in#key={app.Configuration["Delphi:AdminKey"]}"));
}

await app.RunAsync();
