using Delphi.Testing;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.Extensions.Configuration;

namespace Delphi.DocExamples.WritingWorkflows;

public static class TestingWorkflows
{
    #region testing-host
    public static async Task RunTrialAsync(IMail fakeMail)
    {
        await using var host = await DelphiTestHost.StartAsync(delphi => delphi.AddWorkflow<TrialReminders>().Services.AddSingleton(fakeMail));
        var trial = new Trial("ada@example.com", host.Clock.GetUtcNow().AddDays(30));
        var run = await host.Client.Workflow<TrialReminders>().StartAsync(trial);

        await host.AdvanceAsync(TimeSpan.FromDays(29));
        RunDetails waiting = await run.GetAsync(); // "tips" is COMPLETED, and "until_end" is SLEEPING

        await host.AdvanceAsync(TimeSpan.FromDays(1));
        Trial result = await run.GetResultAsync();
    }
    #endregion

    #region testing-ef
    public static async Task<DelphiTestHost> StartWithTablesAsync(Action<DelphiBuilder> addWorkflows)
    {
        var host = await DelphiTestHost.StartAsync(delphi =>
        {
            addWorkflows(delphi);
            delphi.Services.AddDbContext<ShopContext>((services, options) =>
                options.UseNpgsql(services.GetRequiredService<IConfiguration>().GetConnectionString("Delphi")));
        });

        await using var scope = host.Services.CreateAsyncScope();
        await scope.ServiceProvider.GetRequiredService<ShopContext>().GetService<IRelationalDatabaseCreator>().CreateTablesAsync();
        return host;
    }
    #endregion
}
