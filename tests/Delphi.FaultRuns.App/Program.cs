// The bank that fault runs break: a Functions app, or by its argument an ordinary web host ("Library", "Tenants") or a remote worker ("Remote").
// It is also built against release 1, without the files that the project file names.
using System.Diagnostics;
using Delphi;
using Delphi.FaultRuns.App;
using Microsoft.AspNetCore.Builder;
using Microsoft.Azure.Functions.Worker.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

if (args is ["Remote"])
{
    var remote = Host.CreateApplicationBuilder();
    remote.Services.AddRemoteBank(remote.Configuration);
    await ServeAsync(remote.Build(), () => remote.Configuration["DelphiWorker:Url"]!);
}
else if (args is [("Library" or "Tenants") and var mode])
{
    var builder = WebApplication.CreateSlimBuilder();
    var delphi = builder.Services.AddDelphi(builder.Configuration.GetConnectionString("Platform")!);
    (mode == "Tenants" ? delphi.AddTenants() : delphi).AddBank(builder.Configuration);
    var app = builder.Build();
    app.MapDelphi();
    app.MapBank();
    await ServeAsync(app, app.Urls.Single);
}
else
{
    var functions = FunctionsApplication.CreateBuilder(args);
    functions.AddDelphi().AddBank(functions.Configuration);
    await functions.Build().RunAsync();
}

static async Task ServeAsync(IHost host, Func<string> address)
{
    await host.StartAsync();
    Console.WriteLine($"Serving {address()}");

    // A line of input asks it to stop. The end of its input means that whoever started it has gone.
    var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
    new Thread(() =>
    {
        while (Console.ReadLine() is not null)
        {
            lifetime.StopApplication();
        }

        Process.GetCurrentProcess().Kill();
    })
    { IsBackground = true }.Start();
    await host.WaitForShutdownAsync();
}
