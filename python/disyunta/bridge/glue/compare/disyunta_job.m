% job = disyunta_job()
%
% What Python asks for in job.mat, with the files to report to and the real randi. It outlasts the
% program's own clear.

function answer = disyunta_job()
  persistent job
  if isempty(job)
    mlock();
    folder = getenv('DISYUNTA_FOLDER');
    job = restored(load(fullfile(folder, 'job.mat')));
    job.events = fopen(job.events, 'w', 'ieee-le');
    job.draws = fopen(job.draws, 'w', 'ieee-le');
    job.randi = @randi;
  end
  answer = job;
end
