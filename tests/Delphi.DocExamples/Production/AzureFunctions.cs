using Azure.Core;
using Azure.Storage.Queues;
using Microsoft.Azure.Functions.Worker.Builder;

namespace Delphi.DocExamples.Production;

public static class AzureFunctions
{
    public static async Task RunAsync(string[] args)
    {
        #region functions-program
        var builder = FunctionsApplication.CreateBuilder(args);
        builder.AddDelphi().AddWorkflow<Onboarding>();
        await builder.Build().RunAsync();
        #endregion
    }

    #region functions-alarms
    public static DelphiBuilder AddAlarmQueue(DelphiBuilder delphi, TokenCredential credential) =>
        delphi.AddAlarms(new QueueClient(new Uri("https://my.queue.core.windows.net/delphi-alarms"), credential));
    #endregion

    #region functions-entra
    public static DelphiBuilder SignInWith(DelphiBuilder delphi, TokenCredential credential) => delphi.UseEntraSignIn(credential);
    #endregion
}
