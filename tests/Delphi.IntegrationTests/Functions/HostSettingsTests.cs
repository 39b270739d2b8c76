using Delphi.Functions.Alarms;
using Delphi.Functions.Hosting;
using Microsoft.Extensions.Configuration;

namespace Delphi.IntegrationTests.Functions;

/// <summary>What follows from the Functions host's settings.</summary>
public sealed class HostSettingsTests
{
    [Theory]
    [InlineData("", 16, 5, null)]
    [InlineData("DelphiWakeSchedule=*/10 * * * * *;WEBSITE_INSTANCE_MEMORY_MB=512", 4, 11, null)]
    [InlineData("DelphiWakeSchedule=0 */10 * * * *;AzureFunctionsJobHost:extensions:http:maxConcurrentRequests=50", 50, 5, null)]
    [InlineData("DelphiWakeSchedule=00:00:20;DelphiAlarmQueue=delphi-alarms", 16, 21, 300)]
    public void Slots_linger_and_pauses_follow_from_the_hosts_settings(string settings, int slots, int linger, int? pause)
    {
        var options = new DelphiOptions { AdminKey = "key" };

        HostSettings.Read(Settings($"WEBSITE_HOSTNAME=localhost;{settings}")).Apply(options);

        Assert.Equal(
            (slots, linger, pause), (options.Http.Concurrency, options.Dispatch.Linger.Seconds, (int?)options.Http.LongestPollPause?.TotalSeconds));
    }

    [Theory]
    [InlineData("00:00:02", 20)]
    [InlineData("00:01:00", 120)]
    public void The_lead_allows_for_the_queues_polling(string polling, int lead)
    {
        var options = new DelphiOptions();

        HostSettings.Read(Settings($"DelphiAlarmQueue=abc;AzureFunctionsJobHost:extensions:queues:maxPollingInterval={polling}")).Apply(options);

        Assert.Equal(TimeSpan.FromSeconds(lead), options.Alarms.Lead);
    }

    [Theory]
    [InlineData("AzureWebJobsStorage=UseDevelopmentStorage=true", "http://127.0.0.1:10001/devstoreaccount1/abc")]
    [InlineData("AzureWebJobsStorage=;AzureWebJobsStorage:accountName=my", "https://my.queue.core.windows.net/abc")]
    [InlineData("AzureWebJobsStorage:queueServiceUri=https://queues.example", "https://queues.example/abc")]
    public void Alarms_go_to_the_hosts_own_storage_account(string settings, string address) =>
        Assert.Equal(
            new Uri(address), HostQueue.Find(Settings($"DelphiAlarmQueue=abc;AzureWebJobsStorage:credential=managedidentity;{settings}"))!.Uri);

    [Theory]
    [InlineData("DelphiAlarmQueue=My_Alarms", "no queue can be called")]
    [InlineData("DelphiAlarmQueue=abc", "Set AzureWebJobsStorage")]
    public void Settings_with_which_no_alarm_could_ring_are_refused(string settings, string says) =>
        Assert.Contains(says, Assert.Throws<InvalidOperationException>(() => HostQueue.Find(Settings(settings))).Message, StringComparison.Ordinal);

    private static IConfiguration Settings(string pairs) => new ConfigurationBuilder().AddInMemoryCollection(
        pairs.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)).ToDictionary(p => p[0], string? (p) => p[1]))
        .Build();
}
